package harness

import (
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"maps"
	"testing"
	"time"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
)

// AppKey is an application's own key.
type AppKey struct {
	App     App
	KID     string
	Private *rsa.PrivateKey
}

// NewAppKey has the server make a key pair for an application.
func (s *Server) NewAppKey(t testing.TB, app App) AppKey {
	t.Helper()
	added, err := s.Admin.KeyAdmin.AddApplicationKey(t.Context(), &pb.AddApplicationKeyRequest{AppId: app.ID})
	Check(t, err)
	block, _ := pem.Decode([]byte(added.GetPrivateKey()))
	private, err := x509.ParsePKCS8PrivateKey(block.Bytes)
	Check(t, err)
	return AppKey{app, added.GetKey().GetKid(), private.(*rsa.PrivateKey)}
}

// Generate signs a generated token for Sallyport, with some claims replaced; a nil value leaves one out.
func (k AppKey) Generate(t testing.TB, replaced Object) string {
	t.Helper()
	now := time.Now().Unix()
	claims := Object{"kind": "generated", "iss": k.App.String(), "aud": "1", "iat": now, "exp": now + 300}
	maps.Copy(claims, replaced)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	return Assemble(t, Object{"alg": "RS256", "kid": k.KID, "typ": "JWT"}, claims, RS256(t, k.Private))
}
