package harness

import (
	"crypto/rsa"
	"os"
	"slices"
	"testing"

	"github.com/sallyport-sso/sallyport/internal/keyring"
	"github.com/sallyport-sso/sallyport/internal/seal"
	"github.com/sallyport-sso/sallyport/internal/store/sqlstore"
)

// SigningKey reads the newest signing key out of the server's data folder. With it a test makes tokens that carry a
// true signature and that the server would never issue.
func (s *Server) SigningKey(t testing.TB) *rsa.PrivateKey {
	t.Helper()
	text, err := os.ReadFile(s.Dir.MasterKey())
	Check(t, err)
	master, err := seal.Parse(string(text))
	Check(t, err)
	directory, err := sqlstore.OpenDirectory(t.Context(), s.Dir.Directory())
	Check(t, err)
	defer func() { Check(t, directory.Close()) }()
	keys, err := directory.Keys(t.Context())
	keys = slices.DeleteFunc(keys, func(key keyring.Key) bool { return key.Sealed == nil })
	if err != nil || len(keys) == 0 {
		t.Fatalf("the directory has no key: %v", err)
	}
	key, err := keys[len(keys)-1].Open(master)
	Check(t, err)
	return key
}
