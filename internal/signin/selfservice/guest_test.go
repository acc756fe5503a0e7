package selfservice_test

import (
	"testing"
	"time"

	"github.com/sallyport-sso/sallyport/internal/node/nodetest"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/session"
	"github.com/sallyport-sso/sallyport/internal/signin"
	"github.com/sallyport-sso/sallyport/internal/signin/provider"
)

// twoHolders signs one guest in twice, as the owner and someone with a copy of the secret would.
func twoHolders(t *testing.T, n *nodetest.Node) (own, copied *session.Issued) {
	t.Helper()
	request := nodetest.Request(n.App())
	own, secret, err := n.Guest(request, signin.Guest{})
	nodetest.Check(t, err)
	copied, _, err = n.Guest(request, signin.Guest{Secret: secret})
	nodetest.Check(t, err)
	return own, copied
}

func TestACopyOfAGuestsSecretCannotAddAWayInWhileTheOwnerAddsTheFirst(t *testing.T) {
	n := open(t)
	steam, issuer := n.Steam(), n.Issuer("oidc")
	own, copied := twoHolders(t, n)
	checked, answer := n.Claims(copied), begin(t, n, copied, newAddress)
	idToken := provider.Token{Provider: "oidc", Text: issuer.Token(nil)}
	proof, err := n.Providers.Verify(t.Context(), idToken)
	nodetest.Check(t, err)

	// The copy's call has passed its checks, and is waiting for its provider.
	_, err = n.SelfService.Link(t.Context(), checked, func() (*provider.Proof, error) {
		return proof, n.Link(own, ticket(steam, steamID))
	})
	nodetest.Refused(t, err, refusal.Conflict)
	_, err = n.SelfService.ConfirmAddress(t.Context(), checked, answer, nodetest.Password)
	nodetest.Refused(t, err, refusal.Conflict)
	if user := n.Stored(own.User); len(user.Identities) != 1 || user.Identities[0].Provider != "steam" || user.Email != "" {
		t.Errorf("the account has %v and the address %q", user.Identities, user.Email)
	}
	nodetest.Check(t, n.Verdict(own))
	nodetest.Check(t, n.Link(own, idToken)) // The chain that came first goes on.
}

func TestAGuestWhoGivesUpOnOneDeviceCanLinkOnAnother(t *testing.T) {
	n := open(t)
	first, second := twoHolders(t, n)
	nodetest.Refused(t, confirm(t, n, first, begin(t, n, first, newAddress), "short"), refusal.InvalidArgument)
	n.Advance(time.Minute)
	nodetest.Check(t, n.Link(second, ticket(n.Steam(), steamID)))
}
