package id

import (
	"crypto/rand"
	"encoding/hex"
	"hash/crc32"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// Session is a sid: 32 hex digits, of which the first four are its user's shard and the rest are random.
type Session string

// Credential is a credential's id: 32 random hex digits.
type Credential string

// ServiceToken is a service token's id: 32 random hex digits.
type ServiceToken string

const (
	randomBytes = 16
	shardDigits = 4
)

// NewSession returns a new session id for a user.
func NewSession(user User) Session {
	return Session(user.Shard() + Random()[shardDigits:])
}

// Random returns 128 random bits as hex digits.
func Random() string {
	var b [randomBytes]byte
	rand.Read(b[:])
	return hex.EncodeToString(b[:])
}

// Shard names the part of the ledger that holds all sessions of this user, so that one atomic step can span a chain.
// It is part of the stored format.
func (u User) Shard() string {
	sum := crc32.ChecksumIEEE([]byte(u.String()))
	return hex.EncodeToString([]byte{byte(sum >> 8), byte(sum)})
}

// Shard is the shard of the session's user.
func (s Session) Shard() string { return string(s[:shardDigits]) }

// Valid reports whether the id has the right form.
func (s Session) Valid() bool { return isRandom(string(s)) }

func isRandom(text string) bool {
	return len(text) == 2*randomBytes && strings.Trim(text, "0123456789abcdef") == ""
}

// ParseSession reads a session id.
func ParseSession(text string) (Session, error) { return parseRandom[Session]("session id", text) }

// ParseCredential reads a credential id.
func ParseCredential(text string) (Credential, error) {
	return parseRandom[Credential]("credential id", text)
}

// ParseServiceToken reads a service token's id.
func ParseServiceToken(text string) (ServiceToken, error) {
	return parseRandom[ServiceToken]("service token id", text)
}

func parseRandom[T ~string](name, text string) (T, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	if !isRandom(text) {
		return "", refusal.Newf(refusal.InvalidArgument, "a %s is 32 hex digits", name)
	}
	return T(text), nil
}
