// The game trades the launcher's one-time token for its own, and plays one move at its service for each line of input.
package main

import (
	"bufio"
	"crypto/rand"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/url"
	"os"

	"github.com/sallyport-sso/sallyport/examples/sso"
)

const exitStolen = 3

func main() {
	// With a request id, a retry after a lost reply is not taken for a theft.
	exchange := url.Values{"jwt": {os.Getenv("SALLYPORT_UNBOUND_JWT")}, "request_id": {rand.Text()}}
	own, err := sso.Call("securityJwt", exchange)
	if err != nil && own.Status == "" {
		own, err = sso.Call("securityJwt", exchange)
	}
	if own.Reason == "TOKEN_REPLAYED" {
		fmt.Println("game: someone else has used my token")
		os.Exit(exitStolen)
	} else if err != nil {
		log.Fatal("game: ", err)
	}
	for moves := bufio.NewScanner(os.Stdin); moves.Scan(); {
		if err := play(own); err != nil {
			log.Fatal("game: ", err)
		}
	}
}

func play(own sso.Reply) error {
	request, err := http.NewRequest(http.MethodPost, os.Getenv("GAME_SERVICE")+"/play", nil) //nolint:gosec // Its own service.
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+own.JWT)
	response, err := http.DefaultClient.Do(request) //nolint:gosec // Its own service.
	if err != nil {
		return err
	}
	defer response.Body.Close()
	fmt.Print("game: the service says ", response.StatusCode, " ")
	_, err = io.Copy(os.Stdout, response.Body)
	return err
}
