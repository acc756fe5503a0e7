// Package sso is all that a launcher or a game needs to call Sallyport.
package sso

import (
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"time"
)

// Reply is the answer to any call under /api/sso.
type Reply struct {
	Status  string `json:"status"`
	Message string `json:"error"`
	Reason  string `json:"reason"`
	JWT     string `json:"jwt"`
	Factor  string `json:"factor"`
}

func (r Reply) Error() string { return r.Message }

// Call posts a form to the server in SALLYPORT_SERVER. A refusal is returned as an error that is a [Reply].
func Call(name string, form url.Values) (reply Reply, err error) {
	client := http.Client{Timeout: 30 * time.Second}
	response, err := client.PostForm(os.Getenv("SALLYPORT_SERVER")+"/api/sso/"+name, form)
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&reply); err != nil || reply.Status == "OK" {
		return reply, err
	}
	return reply, reply
}
