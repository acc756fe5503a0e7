package token_test

import (
	"bytes"
	"crypto"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

const (
	issuedAt    = 1_800_000_000
	tokenHeader = `{"alg":"RS256","kid":"5","typ":"JWT"}`
	boundClaims = `{"kind":"bound","iss":"1","iat":1800000000,"exp":1800000060,"uid":"7","sid":"0123456789abcdef0123456789abcdef"}`
	proofURL    = "https://sso.example/token"
)

func encode[T ~string | ~[]byte](part T) string {
	return base64.RawURLEncoding.EncodeToString([]byte(part))
}

func wantRefusal(t *testing.T, err error) {
	t.Helper()
	if _, ok := errors.AsType[*refusal.Error](err); !ok || refusal.IsFault(err) {
		t.Fatalf("got %v, want a refusal", err)
	}
}

func newKey(f *testing.F) *rsa.PrivateKey {
	key, err := rsa.GenerateKey(rand.Reader, 1024) // Small, so that more inputs are tried.
	if err != nil {
		f.Fatal(err)
	}
	return key
}

func sign(t testing.TB, key *rsa.PrivateKey, header, claims string) string {
	signed := encode(header) + "." + encode(claims)
	sum := sha256.Sum256([]byte(signed))
	signature, err := rsa.SignPKCS1v15(nil, key, crypto.SHA256, sum[:])
	if err != nil {
		t.Fatal(err)
	}
	return signed + "." + encode(signature)
}

func verify(text string, key *rsa.PrivateKey, owner id.App, kind token.Kind) (*token.Claims, error) {
	u, err := token.Parse(text)
	if err != nil {
		return nil, err
	}
	return u.Verify(&token.PublicKey{ID: 5, Owner: owner, RSA: &key.PublicKey}, kind)
}

// The input is an edit and not a token, because each process of the fuzzer has a key of its own.
func FuzzOnlyTheSignedTextIsAccepted(f *testing.F) {
	key := newKey(f)
	signed := sign(f, key, tokenHeader, boundClaims)
	for _, insert := range []string{"", " ", "\n", "=", ".", "A"} {
		f.Add(uint16(60), uint16(0), insert)
		f.Add(uint16(len(signed)), uint16(0), insert)
		f.Add(uint16(len(signed)-1), uint16(1), insert)
	}
	f.Add(uint16(0), uint16(len(signed)), encode(`{"alg":"none"}`)+"."+encode(boundClaims)+".")
	f.Fuzz(func(t *testing.T, at, cut uint16, insert string) {
		start := min(int(at), len(signed))
		text := signed[:start] + insert + signed[min(start+int(cut), len(signed)):]
		_, err := verify(text, key, id.Sallyport, token.Bound)
		if (err == nil) != (strings.TrimSpace(text) == signed) {
			t.Fatalf("%q: got %v", text, err)
		} else if err != nil {
			wantRefusal(t, err)
		}
	})
}

func FuzzAnApplicationsKeySpeaksOnlyForItselfAndBriefly(f *testing.F) {
	key := newKey(f)
	f.Add(tokenHeader, boundClaims)
	for _, rest := range []string{
		`"iat":1800000000,"exp":1800000300`, `"iat":1800000000,"exp":1800000301`, `"iat":1900000000,"exp":1900000001`,
		`"iat":-9223372036854775808,"exp":1900000000`, `"iat":1800000000,"exp":1800000060,"app_id":1,"perm":["a"],"scope":"a"`,
	} {
		f.Add(tokenHeader, `{"kind":"generated","iss":"4","aud":"1",`+rest+"}")
	}
	f.Fuzz(func(t *testing.T, header, claims string) {
		text, now := sign(t, key, header, claims), time.Unix(issuedAt, 0)
		for _, kind := range []token.Kind{token.Bound, token.Unbound, token.Credential, token.Service, token.IDToken} {
			_, err := verify(text, key, 4, kind)
			wantRefusal(t, err)
		}
		c, err := verify(text, key, 4, token.Generated)
		if err == nil {
			err = c.CheckExpiry(now)
		}
		if err != nil {
			wantRefusal(t, err)
			return
		}
		if c.App != 4 || c.Issuer != "4" || c.User != 0 || c.Session != "" || c.Scope != "" || c.Permissions != nil {
			t.Fatalf("an application was believed in %+v", c)
		}
		if c.ExpiresAt <= issuedAt || c.ExpiresAt > issuedAt+330 {
			t.Fatalf("a token that expires at %d was taken at %d", c.ExpiresAt, issuedAt)
		}
	})
}

// The proofs are signed after they are changed, so that the checks behind the signature are reached.
func FuzzAProofHoldsOnlyForItsKeyRequestAndToken(f *testing.F) {
	key := ed25519.NewKeyFromSeed(bytes.Repeat([]byte{7}, ed25519.SeedSize))
	public := `{"crv":"Ed25519","kty":"OKP","x":"` + encode(key[ed25519.SeedSize:]) + `"}`
	thumbprint, tokenHash := sha256.Sum256([]byte(public)), sha256.Sum256([]byte("a token"))
	goodHeader := `{"typ":"dpop+jwt","alg":"EdDSA","jwk":` + public + "}"
	goodClaims := fmt.Sprintf(`{"jti":"1","htm":"POST","htu":%q,"iat":%d,"ath":%q}`, proofURL, issuedAt, encode(tokenHash[:]))
	f.Add(goodHeader, goodClaims)
	f.Add(goodHeader, strings.Replace(goodClaims, "1800000000", "1800000061", 1))
	for _, rest := range []string{
		`"ES256","jwk":{"kty":"EC","crv":"P-256","x":"AQ","y":"` + strings.Repeat("_", 64) + `"}`,
		`"RS256","jwk":{"kty":"RSA","e":"AQAB","n":"` + strings.Repeat("_", 344) + `"}`,
		`"EdDSA","jwk":{"kty":"OKP","crv":"Ed25519","x":"AQ"}`, `"HS256","jwk":{"kty":"oct","k":"AQ"}`,
	} {
		f.Add(`{"typ":"dpop+jwt","alg":`+rest+"}", goodClaims)
	}
	f.Fuzz(func(t *testing.T, header, claims string) {
		signed := encode(header) + "." + encode(claims)
		proof := token.Proof{Text: signed + "." + encode(ed25519.Sign(key, []byte(signed))), Method: "POST", URL: proofURL}
		now := time.Unix(issuedAt, 0)
		proven, err := proof.Check("a token", now)
		if err != nil {
			if !refusal.Is(err, refusal.ProofInvalid) || header == goodHeader && claims == goodClaims {
				t.Fatal(err)
			}
			return
		}
		if proven.Key != (token.HolderKey{JWK: public, Thumbprint: encode(thumbprint[:])}) {
			t.Fatalf("the proof passed for the key %+v", proven.Key)
		}
		var said struct{ Iat float64 }
		if err := json.Unmarshal([]byte(claims), &said); err != nil || math.Abs(said.Iat-issuedAt) > 60 {
			t.Fatalf("a proof made at %f passed: %v", said.Iat, err)
		}
		_, err = proof.Check("another token", now)
		wantRefusal(t, err)
		for _, other := range [][2]string{{"GET", proofURL}, {"POST", proofURL + "s"}, {"POST", "http://sso.example/token"}} {
			_, err = token.Proof{Text: proof.Text, Method: other[0], URL: other[1]}.Check("a token", now)
			wantRefusal(t, err)
		}
	})
}
