package password

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
)

// The cost of a new hash: OWASP's recommendation for Argon2id.
const (
	memoryKiB = 19 << 10
	passes    = 2
	lanes     = 1
	saltBytes = 16
	keyBytes  = 32

	currentPrefix = "$argon2id$v=19$m=19456,t=2,p=1$"
)

// Hash returns a new hash in the PHC string format.
func (Turn) Hash(password string) string {
	salt := make([]byte, saltBytes)
	rand.Read(salt)
	return hashWithSalt(password, salt)
}

func hashWithSalt(password string, salt []byte) string {
	key := argon2.IDKey([]byte(password), salt, passes, memoryKiB, lanes, keyBytes)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("%s%s$%s", currentPrefix, encode(salt), encode(key))
}

// Matches reports whether a password is the one behind a hash. An empty hash matches nothing and takes as long.
func (Turn) Matches(hash, password string) bool {
	encodedSalt, _, _ := strings.Cut(strings.TrimPrefix(hash, currentPrefix), "$")
	salt, _ := base64.RawStdEncoding.DecodeString(encodedSalt)
	return subtle.ConstantTimeCompare([]byte(hashWithSalt(password, salt)), []byte(hash)) == 1
}
