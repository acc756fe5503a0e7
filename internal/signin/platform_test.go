package signin_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/mail"
	"github.com/sallyport-sso/sallyport/internal/node"
	"github.com/sallyport-sso/sallyport/internal/node/nodetest"
	"github.com/sallyport-sso/sallyport/internal/oauth"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/session"
	"github.com/sallyport-sso/sallyport/internal/signin"
	"github.com/sallyport-sso/sallyport/internal/signin/provider"
	"github.com/sallyport-sso/sallyport/test/standin"
)

const steamID, otherSteamID = "76561197960287930", "76561197960287931"

func ticket(steam *standin.SteamServer, of string) provider.Token {
	return provider.Token{Provider: "steam", Text: steam.Ticket(of)}
}

func platform(t *testing.T, n *nodetest.Node, request oauth.Request, method signin.Platform, code string) (*signin.Platform, error) {
	_, err := n.OAuth.Grant(t.Context(), request, oauth.PlatformGrant{Platform: &method, Code: code})
	return &method, err
}

func TestNoRefusalSpendsATicketAndASignInDoes(t *testing.T) {
	n := nodetest.Open(t)
	app, steam := n.App(), n.Steam()
	request, token := nodetest.Request(app), ticket(steam, steamID)
	wrongScope := request
	wrongScope.Scope = "unknown"
	refused := func(request oauth.Request, method signin.Platform, code string, reason refusal.Reason) {
		t.Helper()
		method.Token = token
		_, err := platform(t, n, request, method, code)
		nodetest.Refused(t, err, reason)
	}
	refused(request, signin.Platform{}, "", refusal.NoAccount)
	refused(request, signin.Platform{Create: true, Nick: "a\nb"}, "", refusal.InvalidArgument)
	refused(wrongScope, signin.Platform{Create: true}, "", refusal.ScopeNotAllowed)
	n.SignIns.SignUpLimit = 0
	refused(request, signin.Platform{Create: true}, "", refusal.RateLimited)
	n.SignIns.SignUpLimit = 10
	made, err := n.Platform(app, token)
	nodetest.Check(t, err)
	token.Text = strings.ToLower(token.Text)
	refused(request, signin.Platform{}, "", refusal.TokenReplayed)

	token = ticket(steam, steamID)
	refused(wrongScope, signin.Platform{}, "", refusal.ScopeNotAllowed)
	n.Sessions.GrantRate = 0
	refused(request, signin.Platform{}, "", refusal.RateLimited)
	n.Sessions.GrantRate = 60
	recovery := n.GiveTOTP(n.Stored(made.User))
	refused(request, signin.Platform{}, "", refusal.OTPRequired)
	refused(request, signin.Platform{}, "000000", refusal.OTPWrong)
	_, err = platform(t, n, request, signin.Platform{Token: token}, recovery[0])
	nodetest.Check(t, err)
	refused(request, signin.Platform{}, recovery[1], refusal.TokenReplayed)
	n.Advance(20 * 24 * time.Hour)
	refused(request, signin.Platform{}, recovery[1], refusal.TokenReplayed)
}

func TestALostReplyCanBeAskedForAgainForAMinute(t *testing.T) {
	n := nodetest.Open(t)
	request, steam := nodetest.Request(n.App()), n.Steam()
	method := signin.Platform{Token: ticket(steam, steamID), Create: true}
	method.Token.RequestID = id.Random()
	for range 2 {
		sent, err := platform(t, n, request, method, "")
		if nodetest.Check(t, err); !sent.Created {
			t.Error("the game is not told that the account is new")
		}
	}
	stranger := method
	stranger.Token.RequestID = id.Random()
	_, err := platform(t, n, request, stranger, "")
	nodetest.Refused(t, err, refusal.TokenReplayed)
	n.Advance(61 * time.Second)
	_, err = platform(t, n, request, method, "")
	nodetest.Refused(t, err, refusal.TokenReplayed)

	user, err := n.Users.FindLinked(t.Context(), account.Identity{Provider: "steam", Subject: steamID})
	nodetest.Check(t, err)
	code := n.GiveTOTP(user)[0]
	method.Token.Text, method.Token.RequestID = steam.Ticket(steamID), id.Random()
	for range 2 { // The repeat brings a code that the first has spent.
		sent, err := platform(t, n, request, method, code)
		if nodetest.Check(t, err); sent.Created {
			t.Error("an old account is called new")
		}
	}
	_, err = platform(t, n, nodetest.Request(n.App()), method, "")
	nodetest.Refused(t, err, refusal.TokenReplayed)
	nodetest.Check(t, n.Users.EndSessions(t.Context(), user.ID))
	_, err = platform(t, n, request, method, "")
	nodetest.Refused(t, err, refusal.TokenReplayed)
}

func TestAProvidersAddressNeverFindsAUserAndIsKeptOnlyIfVouchedForAndFree(t *testing.T) {
	n := nodetest.Open(t)
	app, issuer, owner := n.App(), n.Issuer("oidc"), n.ProvedPlayer()
	for subject, c := range map[string]struct {
		email, want string
		vouched     bool
	}{
		"taken":    {strings.ToUpper(owner.Email), "", true},
		"unproved": {"eve@example.com", "", false},
		"odd":      {"not an address", "", true},
		"free":     {"Ada@Example.com", "ada@example.com", true},
	} {
		token := provider.Token{Provider: "oidc", Text: issuer.Token(map[string]any{"sub": subject, "email": c.email, "email_verified": c.vouched})}
		_, err := platform(t, n, nodetest.Request(app), signin.Platform{Token: token}, "")
		nodetest.Refused(t, err, refusal.NoAccount)
		made, err := n.Platform(app, token)
		nodetest.Check(t, err)
		if user := n.Stored(made.User); user.ID == owner.ID || user.Email != c.want || user.EmailVerified != (c.want != "") {
			t.Errorf("%s: made %+v", subject, user)
		}
	}
}

func TestAnIDTokenWorksOnceOnlyIfItHasANonce(t *testing.T) {
	n := nodetest.Open(t)
	app, issuer := n.App(), n.Issuer("google")
	for nonce, second := range map[any]refusal.Reason{nil: "", "chosen by the game": refusal.TokenReplayed} {
		token := provider.Token{Provider: "Google ", Text: issuer.Token(map[string]any{"nonce": nonce})}
		token.Nonce, _ = nonce.(string)
		issued, err := n.Platform(app, token)
		nodetest.Check(t, err)
		if _, err = n.Platform(app, token); (err == nil) != (second == "") || (err != nil && !refusal.Is(err, second)) {
			t.Errorf("with the nonce %v, the second use gave %v", nonce, err)
		}
		// A game server has seen a token that can be used again, and must not be able to take the account with it.
		_, err = n.SelfService.BeginAddress(t.Context(), n.Claims(issued), address, nodetest.Home())
		if refusal.Is(err, refusal.SignInAgain) != (nonce == nil) {
			t.Errorf("with the nonce %v, a new address gave %v", nonce, err)
		}
	}
}

func TestJunkTokensAreLimitedByAddressAndAnOutageIsNot(t *testing.T) {
	n := nodetest.Open(t, func(c *node.Config) { c.AddressGuessLimit = 3 })
	app, steam := n.App(), n.Steam()
	steam.Break(standin.HTML)
	for range 5 {
		_, err := n.Platform(app, ticket(steam, steamID))
		nodetest.Refused(t, err, refusal.Unavailable)
	}
	steam.Break(standin.Healthy)
	var err error
	for range 2 { // Neither of these reaches the limit without the other.
		_, _ = n.Platform(app, provider.Token{Provider: "steam", Text: "14000000abcdef"})
		_, _ = platform(t, n, nodetest.Request(app), signin.Platform{Token: ticket(steam, steamID)}, "")
	}
	_, err = n.Platform(app, ticket(steam, steamID))
	before := steam.Calls()
	nodetest.Refused(t, err, refusal.RateLimited)
	if _, err = n.Platform(app, ticket(steam, steamID)); steam.Calls() != before {
		t.Errorf("a blocked address still costs calls: %v", err)
	}
	elsewhere := nodetest.Request(app)
	elsewhere.Address = nodetest.Elsewhere(1)
	_, err = platform(t, n, elsewhere, signin.Platform{Token: ticket(steam, steamID), Create: true}, "")
	nodetest.Check(t, err)
}

func TestARefusedTokenOrCredentialIsAudited(t *testing.T) {
	n := nodetest.Open(t)
	app, steam := n.App(), n.Steam()
	spent := ticket(steam, steamID)
	for _, token := range []provider.Token{spent, spent, {Provider: "steam", Text: "14000000abcdef"}} {
		_, _ = n.Platform(app, token)
	}
	_, _ = n.SignIns.SignIn(t.Context(), signin.Credential{JWT: "junk", App: app.ID}, signin.Attempt{Address: nodetest.Home()})
	nodetest.Check(t, n.Audit.Flush(t.Context()))
	for action, want := range map[string]int{"signin.wrong_platform_token": 2, "signin.wrong_credential": 1} {
		if entries, err := n.Audit.List(t.Context(), audit.Filter{Action: action}, 10); err != nil || len(entries) != want {
			t.Errorf("%s is recorded %d times, want %d: %v", action, len(entries), want, err)
		}
	}
}

func TestASignInThatRacesAnUnlinkGetsNoTokens(t *testing.T) {
	n := nodetest.Open(t)
	app, steam := n.App(), n.Steam()
	own := n.SignIn(app, n.Player())
	nodetest.Check(t, n.Link(own, ticket(steam, steamID)))
	thief, err := n.SignIns.SignIn(t.Context(), &signin.Platform{Token: ticket(steam, steamID)}, signin.Attempt{})
	nodetest.Check(t, err)
	nodetest.Check(t, n.SelfService.Unlink(t.Context(), n.Claims(own), "steam"))
	_, err = n.Sessions.Issue(t.Context(), n.Sessions.Begin(thief, app.ID, nodetest.Home(), n.Log.Position()), app, session.Terms{})
	nodetest.Refused(t, err, refusal.NoAccount)
}

func TestSupportSeesWhoOwnsASharedGame(t *testing.T) {
	n := nodetest.Open(t)
	app, steam := n.App(), n.Steam()
	made, err := n.Platform(app, ticket(steam, steamID))
	nodetest.Check(t, err)
	_, err = n.Platform(app, provider.Token{Provider: "steam", Text: steam.TicketWith(standin.TicketFacts{SteamID: steamID, Owner: otherSteamID})})
	nodetest.Check(t, err)
	if link := n.Stored(made.User).Identities[0]; link.Subject != steamID || !strings.Contains(fmt.Sprint(link.Details), otherSteamID) {
		t.Errorf("the link is %+v", link)
	}
}

func TestAResetRemovesOnlyWhatAThiefMayHaveLinked(t *testing.T) {
	n := nodetest.Open(t)
	app, steam, google, old, admins := n.App(), n.Steam(), n.Issuer("google"), n.Issuer("twitch"), n.Issuer("oidc")
	withNonce := func(name string, issuer *standin.IssuerServer) provider.Token {
		nonce := id.Random()
		return provider.Token{Provider: name, Nonce: nonce, Text: issuer.Token(map[string]any{"nonce": nonce, "email": "ada@gmail.com", "email_verified": true})}
	}
	made, err := n.Platform(app, withNonce("google", google))
	nodetest.Check(t, err)
	nodetest.Check(t, n.Link(made, withNonce("twitch", old)))
	n.Letter(mail.Linked, "ada@gmail.com")
	n.Advance(31 * 24 * time.Hour)

	thiefs, err := n.Platform(app, withNonce("google", google))
	nodetest.Check(t, err)
	nodetest.Check(t, n.Link(thiefs, ticket(steam, otherSteamID)))
	link, err := n.Providers.NewLink("oidc", "player-1")
	nodetest.Check(t, err)
	link.Origin = account.LinkedByAdmin
	user, err := n.Users.Link(t.Context(), n.Stored(made.User).Stamp(), link)
	nodetest.Check(t, err)
	n.Letters()

	nodetest.Check(t, n.Resets.Confirm(t.Context(), beginReset(t, n, user)))
	if named := n.Letter(mail.PasswordReset, user.Email).Providers; !slices.Equal(named, []string{"Steam"}) {
		t.Errorf("the notice names %v", named)
	}
	back, err := n.Platform(app, withNonce("oidc", admins))
	if nodetest.Check(t, err); back.User != user.ID || !slices.Equal(n.Claims(back).Links, []string{"google", "oidc", "twitch"}) {
		t.Errorf("after the reset: %+v", n.Claims(back))
	}
}
