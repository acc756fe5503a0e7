package harness

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"testing"
	"time"
)

// HolderKey makes DPoP proofs.
type HolderKey struct {
	private *ecdsa.PrivateKey
	x, y    string
}

// NewHolderKey returns a new P-256 key.
func NewHolderKey(t testing.TB) HolderKey {
	t.Helper()
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	Check(t, err)
	point, err := private.PublicKey.Bytes()
	Check(t, err)
	return HolderKey{private, base64.RawURLEncoding.EncodeToString(point[1:33]), base64.RawURLEncoding.EncodeToString(point[33:])}
}

func hashed(text string) string {
	sum := sha256.Sum256([]byte(text))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

// Thumbprint is the key's, as in RFC 7638.
func (k HolderKey) Thumbprint() string {
	return hashed(fmt.Sprintf(`{"crv":"P-256","kty":"EC","x":%q,"y":%q}`, k.x, k.y))
}

// Proof returns a proof for a request, and for a token if one is given. Each edit may change its header and claims.
func (k HolderKey) Proof(t testing.TB, method, url, token string, edits ...Object) string {
	t.Helper()
	header := Object{"typ": "dpop+jwt", "alg": "ES256", "jwk": Object{"kty": "EC", "crv": "P-256", "x": k.x, "y": k.y}}
	claims := Object{"jti": rand.Text(), "htm": method, "htu": url, "iat": time.Now().Unix()}
	if token != "" {
		claims["ath"] = hashed(token)
	}
	for _, edit := range edits {
		maps.Copy(header, edit)
		maps.Copy(claims, edit)
	}
	return Assemble(t, header, claims, func(signed []byte) []byte {
		sum := sha256.Sum256(signed)
		r, s, err := ecdsa.Sign(rand.Reader, k.private, sum[:])
		Check(t, err)
		return append(r.FillBytes(make([]byte, 32)), s.FillBytes(make([]byte, 32))...)
	})
}
