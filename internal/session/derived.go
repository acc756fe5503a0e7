package session

import (
	"crypto/subtle"
	"fmt"
	"strconv"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// prefix is the prefix of a secret that is derived from the master key and never stored. That lets the server give
// one again, and know a spent one of any age for its own.
type prefix string

const (
	refreshPrefix prefix = "sprt1_"
	cookiePrefix  prefix = "spbc1_"
	codePrefix    prefix = "spac1_"
)

// derived is a refresh token, a browser's cookie or an authorization code.
type derived struct {
	session    id.Session
	generation int64
	expiresAt  int64
}

func (s *Service) format(kind prefix, d derived) string {
	body := fmt.Sprintf("%s%s_%d_%d_", kind, d.session, d.generation, d.expiresAt)
	return body + s.Master.Derive("session secret", body)
}

func (s *Service) parse(kind prefix, text string) (derived, error) {
	text = strings.TrimSpace(text)
	var d derived
	if parts := strings.SplitN(strings.TrimPrefix(text, string(kind)), "_", 4); len(parts) == 4 {
		d.session = id.Session(parts[0])
		d.generation, _ = strconv.ParseInt(parts[1], 10, 64) // Whatever does not parse fails the comparison.
		d.expiresAt, _ = strconv.ParseInt(parts[2], 10, 64)
	}
	if !same(s.format(kind, d), text) {
		return derived{}, notGiven()
	}
	return d, nil
}

func isRefreshToken(text string) bool {
	return strings.HasPrefix(strings.TrimSpace(text), string(refreshPrefix))
}

func same(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

func notGiven() error {
	return refusal.New(refusal.TokenUnknown, "this is not a token or a code that the server gave to this client")
}
