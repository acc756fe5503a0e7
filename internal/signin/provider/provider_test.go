package provider_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/node"
	"github.com/sallyport-sso/sallyport/internal/node/nodetest"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/signin/provider"
	"github.com/sallyport-sso/sallyport/test/standin"
)

const steamID = "76561197960287930"

func update(t *testing.T, n *nodetest.Node, name string, edit func(*provider.Options)) error {
	_, err := n.Providers.Update(t.Context(), name, func(o *provider.Options, _ *string) error {
		edit(o)
		return nil
	})
	return err
}

func TestTheIssuerIsFixedWhileThereAreIdentities(t *testing.T) {
	n := nodetest.Open(t)
	app, first, second := n.App(), n.Issuer("oidc"), standin.Issuer(t, "oidc")
	token := provider.Token{Provider: "oidc", Text: first.Token(nil)}
	move := func(to *standin.IssuerServer) error {
		return update(t, n, "oidc", func(o *provider.Options) { o.Settings = to.Settings() })
	}

	// What the first issuer vouched for must not become an identity of the second.
	proof, err := n.Providers.Verify(t.Context(), token)
	nodetest.Check(t, errors.Join(err, move(second)))
	_, _, err = n.Users.CreateLinked(t.Context(), proof.Link(), "", account.Profile{})
	nodetest.Refused(t, err, refusal.Conflict)

	nodetest.Check(t, move(first))
	_, err = n.Platform(app, token)
	nodetest.Check(t, err)
	nodetest.Refused(t, move(second), refusal.Conflict)
	nodetest.Refused(t, update(t, n, "oidc", func(o *provider.Options) { o.Kind = "twitch" }), refusal.Conflict)
	nodetest.Check(t, update(t, n, "oidc", func(o *provider.Options) { o.Disabled = true }))
	_, err = n.Platform(app, token)
	nodetest.Refused(t, err, refusal.NotEnabled)
}

func TestANewProviderOfTheSameNameInheritsNothing(t *testing.T) {
	n := nodetest.Open(t)
	app, steam := n.App(), n.Steam()
	linked := n.SignIn(app, n.Player())
	nodetest.Check(t, n.Link(linked, provider.Token{Provider: "steam", Text: steam.Ticket("76561197960287931")}))
	spent := provider.Token{Provider: "steam", Text: steam.Ticket(steamID)}
	old, err := n.Platform(app, spent)
	nodetest.Check(t, err)
	n.HandOff(linked, 0) // The node now has this user in memory.

	nodetest.Refused(t, n.Providers.Delete(t.Context(), "steam", false), refusal.LastSignIn)
	nodetest.Check(t, n.Providers.Delete(t.Context(), "steam", true))
	_, err = n.Providers.Create(t.Context(), "steam", provider.Options{Settings: steam.Settings(), ForAdmins: true}, steam.Secret())
	nodetest.Check(t, err)

	_, err = n.Platform(app, spent)
	nodetest.Refused(t, err, refusal.TokenReplayed)
	made, err := n.Platform(app, provider.Token{Provider: "steam", Text: steam.Ticket(steamID)})
	if nodetest.Check(t, err); made.User == old.User {
		t.Error("the new provider opens the old one's account")
	}
	nodetest.Refused(t, n.SelfService.CheckMayBeAdmin(t.Context(), n.Claims(old)), refusal.PermissionDenied)
	nodetest.Check(t, n.SelfService.CheckMayBeAdmin(t.Context(), n.Claims(made)))
	if _, game := n.HandOff(linked, 0); len(n.Claims(game).Links) > 0 {
		t.Errorf("the claim still has %v", n.Claims(game).Links)
	}
}

func TestAProviderThatIsNobodysLastWayInNeedsNoForce(t *testing.T) {
	n := nodetest.Open(t)
	app, steam, issuer := n.App(), n.Steam(), n.Issuer("oidc")
	made, err := n.Platform(app, provider.Token{Provider: "steam", Text: steam.Ticket(steamID)})
	nodetest.Check(t, err)
	nodetest.Check(t, n.Link(made, provider.Token{Provider: "oidc", Text: issuer.Token(nil)}))
	nodetest.Check(t, n.Link(n.SignIn(app, n.Player()), provider.Token{Provider: "steam", Text: steam.Ticket("76561197960287931")}))
	nodetest.Check(t, update(t, n, "oidc", func(o *provider.Options) { o.Disabled = true })) // It is no way in meanwhile.
	nodetest.Refused(t, n.Providers.Delete(t.Context(), "steam", false), refusal.LastSignIn)
	nodetest.Refused(t, n.SelfService.Unlink(t.Context(), n.Claims(made), "steam"), refusal.LastSignIn)
	nodetest.Check(t, update(t, n, "oidc", func(o *provider.Options) { o.Disabled = false }))
	nodetest.Check(t, n.Providers.Delete(t.Context(), "steam", false))
	nodetest.Refused(t, n.Providers.Delete(t.Context(), "oidc", false), refusal.LastSignIn)
}

func TestBadNamesAndLabelsAreRefusedAndNothingIsCalled(t *testing.T) {
	n := nodetest.Open(t)
	steam := n.Steam()
	create := func(name, label string) error {
		_, err := n.Providers.Create(t.Context(), name, provider.Options{Settings: steam.Settings(), OwnLabel: label}, steam.Secret())
		return err
	}
	for _, name := range []string{"", "1st", "a:b", "a/b", "a,b", "stéam", strings.Repeat("a", 33)} {
		nodetest.Refused(t, create(name, ""), refusal.InvalidArgument)
	}
	for _, label := range []string{"a\nb", "a\xffb", strings.Repeat("é", 41)} {
		nodetest.Refused(t, create("beta", label), refusal.InvalidArgument)
	}
	_, err := n.Providers.Create(t.Context(), "beta", provider.Options{Settings: steam.Settings()}, strings.Repeat("a", 8<<10+1))
	if nodetest.Refused(t, err, refusal.InvalidArgument); !strings.Contains(err.Error(), "at most 8192 bytes") {
		t.Errorf("a huge secret is refused with %v", err)
	}
	for _, token := range []provider.Token{{Provider: "steam", Text: " "}, {Text: steam.Ticket(steamID)}} {
		_, err = n.Providers.Verify(t.Context(), token)
		nodetest.Refused(t, err, refusal.InvalidArgument)
	}
	nodetest.Refused(t, create("Steam", ""), refusal.AlreadyExists)
	for i := range 31 {
		nodetest.Check(t, create(fmt.Sprint("p", i), ""))
	}
	nodetest.Refused(t, create("more", ""), refusal.Conflict)
	if n.Restart(); steam.Calls() != 0 || len(n.Providers.All()) != 32 {
		t.Errorf("%d calls, %d providers", steam.Calls(), len(n.Providers.All()))
	}
}

// travel takes a browser to a provider and back.
func travel(t *testing.T, n *nodetest.Node, name string, approve func(testing.TB, string) string) (provider.Key, url.Values) {
	t.Helper()
	address, err := n.Trips.Begin(t.Context(), provider.Trip{Provider: name, Next: "/account"}, "a browser", nodetest.Home())
	nodetest.Check(t, err)
	back, err := url.Parse(approve(t, address))
	nodetest.Check(t, err)
	return provider.Key{State: back.Query().Get("state"), Browser: "a browser"}, back.Query()
}

func TestATripDoesNotOutliveItsProvider(t *testing.T) {
	n := nodetest.Open(t)
	issuer := n.Issuer("oidc")
	key, returned := travel(t, n, "oidc", issuer.Approve)
	_, err := n.Trips.Return(t.Context(), "oidc", key, returned)
	nodetest.Check(t, errors.Join(err, n.Providers.Delete(t.Context(), "oidc", false)))
	n.Issuer("oidc") // Another issuer under the same name must not inherit what the first has vouched for.
	_, _, err = n.Trips.Proof(t.Context(), key)
	nodetest.Refused(t, err, refusal.TokenExpired)
}

func TestAProviderForGamesAloneBeginsNoTrip(t *testing.T) {
	n := nodetest.Open(t)
	_, err := n.Providers.Create(t.Context(), "google", provider.Options{Settings: standin.Issuer(t, "google").Settings()}, "")
	nodetest.Check(t, err)
	_, err = n.Trips.Begin(t.Context(), provider.Trip{Provider: "google", Next: "/account"}, "a browser", nodetest.Home())
	if nodetest.Refused(t, err, refusal.NotEnabled); !strings.Contains(err.Error(), "google is not set up for browsers") {
		t.Errorf("the refusal does not name the provider: %v", err)
	}
}

func TestATripIsOneBrowsersAndOneProvidersAndLastsFifteenMinutes(t *testing.T) {
	n := nodetest.Open(t)
	issuer, _ := n.Issuer("oidc"), n.Steam()
	key, returned := travel(t, n, "oidc", issuer.Approve)
	_, _, err := n.Trips.Proof(t.Context(), key)
	nodetest.Refused(t, err, refusal.TokenExpired)
	for _, browser := range []string{"another browser", ""} {
		_, err = n.Trips.Return(t.Context(), "oidc", provider.Key{State: key.State, Browser: browser}, returned)
		nodetest.Refused(t, err, refusal.TokenExpired)
	}
	_, err = n.Trips.Return(t.Context(), "steam", key, returned)
	nodetest.Refused(t, err, refusal.TokenExpired)
	for range 2 {
		_, err = n.Trips.Return(t.Context(), "oidc", key, returned)
		nodetest.Check(t, err)
	}
	n.Advance(15*time.Minute + time.Second)
	_, _, err = n.Trips.Proof(t.Context(), key)
	nodetest.Refused(t, err, refusal.TokenExpired)
}

func TestApplesTokenIsRevokedWhenItsPlayerIsErasedEvenUnderANewMasterKey(t *testing.T) {
	n := nodetest.Open(t)
	apple := n.Issuer("apple")
	key, returned := travel(t, n, "apple", apple.Approve)
	_, err := n.Trips.Return(t.Context(), "apple", key, returned)
	nodetest.Check(t, err)
	_, proof, err := n.Trips.Proof(t.Context(), key)
	nodetest.Check(t, err)
	user, _, err := n.Users.CreateLinked(t.Context(), proof.Link(), "", account.Profile{})
	nodetest.Check(t, errors.Join(err, n.Close()))
	_, err = node.RotateMasterKey(t.Context(), n.Config, "")
	nodetest.Check(t, err)
	n.Restart()

	nodetest.Check(t, n.Users.Delete(t.Context(), user.ID))
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	var worker sync.WaitGroup
	worker.Go(func() { n.Providers.RevokeGrants(ctx, slog.New(slog.DiscardHandler)) })
	for len(apple.Revoked()) == 0 && ctx.Err() == nil {
		time.Sleep(10 * time.Millisecond)
	}
	stop()
	if worker.Wait(); !slices.Equal(apple.Revoked(), []string{proof.Grant}) {
		t.Errorf("revoked %q", apple.Revoked())
	}
}
