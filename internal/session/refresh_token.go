package session

import (
	"crypto/subtle"
	"fmt"
	"strconv"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const refreshPrefix = "sprt1_"

// refreshToken is derived from the master key and never stored. That lets the server give a successor again, and
// know a spent token of any age for its own.
type refreshToken struct {
	session    id.Session
	generation int64
	expiresAt  int64
}

func (s *Service) formatRefreshToken(t refreshToken) string {
	body := fmt.Sprintf("%s%s_%d_%d_", refreshPrefix, t.session, t.generation, t.expiresAt)
	return body + s.Master.Derive("refresh token", body)
}

func isRefreshToken(text string) bool {
	return strings.HasPrefix(strings.TrimSpace(text), refreshPrefix)
}

func (s *Service) parseRefreshToken(text string) (refreshToken, error) {
	text = strings.TrimSpace(text)
	var t refreshToken
	if parts := strings.SplitN(strings.TrimPrefix(text, refreshPrefix), "_", 4); len(parts) == 4 {
		t.session = id.Session(parts[0])
		t.generation, _ = strconv.ParseInt(parts[1], 10, 64) // Whatever does not parse fails the comparison.
		t.expiresAt, _ = strconv.ParseInt(parts[2], 10, 64)
	}
	if subtle.ConstantTimeCompare([]byte(s.formatRefreshToken(t)), []byte(text)) != 1 {
		return refreshToken{}, unknownRefreshToken()
	}
	return t, nil
}

func unknownRefreshToken() error {
	return refusal.New(refusal.TokenUnknown, "this is not a refresh token that the server gave to this client")
}
