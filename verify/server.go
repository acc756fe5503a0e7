package verify

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/token"
)

const (
	callTimeout  = 5 * time.Second
	maxReplySize = 4 << 20
)

// server calls Sallyport, and keeps the service's own token fresh.
type server struct {
	config Config
	client http.Client
	now    func() time.Time

	signingIn          chan struct{} // held while token and renewAt are used; a channel, so that waiting can be cancelled
	token              string
	renewAt, expiresAt time.Time
}

func newServer(config Config, now func() time.Time) *server {
	s := &server{config: config, now: now, signingIn: make(chan struct{}, 1)}
	if config.HTTPClient != nil {
		s.client = *config.HTTPClient
	} else if usual, ok := http.DefaultTransport.(*http.Transport); ok {
		own := usual.Clone()
		own.MaxIdleConnsPerHost = 32
		s.client.Transport = own
	}
	s.client.Timeout = 0
	s.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse } // It would carry secrets along.
	return s
}

func (s *server) close() {
	if s.config.HTTPClient == nil {
		s.client.CloseIdleConnections()
	}
}

// replyError is an answer other than 200.
type replyError struct {
	status int
	body   string
}

func (e *replyError) Error() string {
	return fmt.Sprintf("the server answered %d: %.300q", e.status, e.body)
}

func hasStatus(err error, status int) bool {
	reply, ok := errors.AsType[*replyError](err)
	return ok && reply.status == status
}

// send makes a GET, or a POST if there is a form, and returns the body of a 200.
func (s *server) send(ctx context.Context, path string, form url.Values, bearer string) (io.ReadCloser, error) {
	method := http.MethodGet
	if form != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(ctx, method, s.config.Server+path, strings.NewReader(form.Encode()))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if bearer != "" {
		request.Header.Set("Authorization", "Bearer "+bearer)
	}
	reply, err := s.client.Do(request)
	if err != nil {
		return nil, err
	}
	if reply.StatusCode != http.StatusOK {
		defer reply.Body.Close()
		body, _ := io.ReadAll(io.LimitReader(reply.Body, 1024))
		return nil, &replyError{reply.StatusCode, strings.TrimSpace(string(body))}
	}
	return reply.Body, nil
}

func (s *server) call(ctx context.Context, path string, form url.Values, bearer string, into any) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	body, err := s.send(ctx, path, form, bearer)
	if err != nil {
		return err
	}
	defer body.Close()
	return json.NewDecoder(io.LimitReader(body, maxReplySize)).Decode(into)
}

// withToken makes a call with the service's token, and once more with a new one if the server refuses it.
func (s *server) withToken(ctx context.Context, call func(bearer string) error) error {
	for refused := ""; ; {
		bearer, err := s.serviceToken(ctx, refused)
		if err != nil {
			return err
		}
		if err := call(bearer); !hasStatus(err, http.StatusUnauthorized) || refused != "" {
			return err
		}
		refused = bearer
	}
}

func (s *server) serviceToken(ctx context.Context, refused string) (string, error) {
	if s.config.ServiceToken != "" {
		return s.config.ServiceToken, nil
	}
	select {
	case s.signingIn <- struct{}{}:
		defer func() { <-s.signingIn }()
	case <-ctx.Done():
		return "", ctx.Err()
	}
	if s.token != refused && s.now().Before(s.renewAt) {
		return s.token, nil
	}
	var reply struct {
		AccessToken string `json:"access_token"`
		ExpiresIn   int64  `json:"expires_in"`
	}
	form := url.Values{"grant_type": {"client_credentials"}, "client_id": {s.config.ClientID}, "client_secret": {s.config.ClientSecret}}
	if err := s.call(ctx, "/restapi/oauth/token", form, "", &reply); err != nil {
		if s.token != refused && s.now().Before(s.expiresAt) {
			s.renewAt = s.now().Add(10 * time.Second)
			return s.token, nil
		}
		return "", err
	}
	life := time.Duration(reply.ExpiresIn) * time.Second
	s.token, s.renewAt, s.expiresAt = reply.AccessToken, s.now().Add(life*3/4), s.now().Add(life)
	return s.token, nil
}

// application returns the one that the service's token speaks for. The feed will prove the token true.
func (s *server) application(ctx context.Context) (id.App, error) {
	bearer, err := s.serviceToken(ctx, "")
	if err != nil {
		return 0, err
	}
	var claims token.Claims
	unverified, err := token.Parse(bearer)
	if err == nil {
		err = json.Unmarshal(unverified.Payload(), &claims)
	}
	if claims.Kind != token.Service {
		return 0, cmp.Or(err, errors.New("this is not a service token"))
	}
	return claims.App, nil
}
