package harness

import (
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"
)

// Object is the header or the claims of a JWT. Tests take tokens apart without the product's code, so that a mistake
// there cannot hide itself.
type Object = map[string]any

// Header decodes a token's header.
func Header(t testing.TB, token string) Object {
	t.Helper()
	return decodePart(t, token, 0)
}

// Claims decodes a token's claims.
func Claims(t testing.TB, token string) Object {
	t.Helper()
	return decodePart(t, token, 1)
}

// Split returns the signed text of a token and its signature.
func Split(t testing.TB, token string) (signed string, signature []byte) {
	t.Helper()
	at := strings.LastIndexByte(token, '.')
	signature, err := base64.RawURLEncoding.DecodeString(token[at+1:])
	if at < 0 || err != nil {
		t.Fatalf("%q is not a JWT", token)
	}
	return token[:at], signature
}

// Assemble returns a JWT whose signature is whatever sign makes of its text.
func Assemble(t testing.TB, header, claims Object, sign func(signed []byte) []byte) string {
	t.Helper()
	signed := encodePart(t, header) + "." + encodePart(t, claims)
	return signed + "." + base64.RawURLEncoding.EncodeToString(sign([]byte(signed)))
}

// RS256 signs for [Assemble].
func RS256(t testing.TB, key *rsa.PrivateKey) func([]byte) []byte {
	return func(signed []byte) []byte {
		digest := sha256.Sum256(signed)
		signature, err := rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest[:])
		Check(t, err)
		return signature
	}
}

// Resign returns a token with edits, signed with a key.
func Resign(t testing.TB, key *rsa.PrivateKey, token string, edit func(header, claims Object)) string {
	t.Helper()
	header, claims := Header(t, token), Claims(t, token)
	edit(header, claims)
	return Assemble(t, header, claims, RS256(t, key))
}

func decodePart(t testing.TB, token string, index int) Object {
	t.Helper()
	parts := strings.Split(token, ".")
	if len(parts) != 3 {
		t.Fatalf("%q is not a JWT", token)
	}
	text, err := base64.RawURLEncoding.DecodeString(parts[index])
	Check(t, err)
	var object Object
	Check(t, json.Unmarshal(text, &object))
	return object
}

func encodePart(t testing.TB, object Object) string {
	t.Helper()
	text, err := json.Marshal(object)
	Check(t, err)
	return base64.RawURLEncoding.EncodeToString(text)
}
