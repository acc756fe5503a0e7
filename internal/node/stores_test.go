package node_test

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sallyport-sso/sallyport/internal/node"
	"github.com/sallyport-sso/sallyport/internal/node/nodetest"
	"github.com/sallyport-sso/sallyport/internal/seal"
)

func wantOpenError(t *testing.T, config node.Config, want string) {
	t.Helper()
	if _, err := node.Open(t.Context(), config, slog.New(slog.DiscardHandler)); err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want an error about %q", err, want)
	}
}

func TestANodeRefusesAFolderThatItCannotSafelyUse(t *testing.T) {
	n := nodetest.Open(t)
	wantOpenError(t, n.Config, "another server is running")
	nodetest.Check(t, n.Close())

	keyFile := n.Config.Data.MasterKey()
	nodetest.Check(t, os.Rename(keyFile, keyFile+".moved"))
	wantOpenError(t, n.Config, "--master-key-file")
	nodetest.Check(t, os.WriteFile(keyFile, []byte(seal.Generate()), 0o600))
	wantOpenError(t, n.Config, "master key is not the one")

	n.Config.MasterKeyFile = keyFile + ".moved"
	n.Restart()
}

func TestADeletedUserLeavesNoBytesInTheDataFolder(t *testing.T) {
	n := nodetest.Open(t)
	player := n.Player()
	n.SignIn(n.App(), player)
	found := func() (count int) {
		files, err := filepath.Glob(filepath.Join(string(n.Config.Data), "*.db*"))
		nodetest.Check(t, err)
		for _, file := range files {
			content, err := os.ReadFile(file)
			nodetest.Check(t, err)
			for _, personal := range []string{player.Email, player.PasswordHash, nodetest.Home().String()} {
				count += strings.Count(string(content), personal)
			}
		}
		return count
	}
	before := found()
	nodetest.Check(t, n.Users.Delete(t.Context(), player.ID))
	nodetest.Check(t, n.Sessions.EraseIfDeleted(t.Context(), player.ID))
	n.Advance(0)
	if after := found(); before < 3 || after != 0 {
		t.Fatalf("%d traces before and %d after", before, after)
	}
}
