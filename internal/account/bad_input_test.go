package account_test

import (
	"strings"
	"testing"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/node/nodetest"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

func wantMistake(t *testing.T, err error, cause string) {
	t.Helper()
	if !refusal.Is(err, refusal.InvalidArgument) || !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v, want a refusal that says %q", err, cause)
	}
}

func link(provider, subject string) account.Link {
	return account.Link{Identity: account.Identity{Provider: provider, Subject: subject}}
}

func TestAnImportNamesWhatIsWrongWithAGuestOrAnIdentity(t *testing.T) {
	t.Parallel()
	n := nodetest.Open(t)
	service, wordy := account.Profile{ServiceAccount: true}, link("steam", "1")
	wordy.Details = map[string]string{"name": strings.Repeat("a", 2048)}
	for cause, user := range map[string]*account.User{
		"64 hex digits":        {GuestHash: strings.Repeat("ab", 20)},
		"cannot be a guest":    {ID: 7, Profile: service, GuestHash: strings.Repeat("ab", 32)},
		"needs a provider":     {Identities: []account.Link{link("", "1")}},
		"and a subject":        {Identities: []account.Link{link("steam", "")}},
		"more than 2048 bytes": {Identities: []account.Link{wordy}},
		"at most one identity": {Identities: []account.Link{link("steam", "1"), link("steam", "2")}},
		"has no identity":      {ID: 7, Profile: service, Identities: []account.Link{link("steam", "1")}},
		"would make it again":  {Profile: service},
	} {
		result, err := n.Users.Import(t.Context(), []*account.User{user}, 0, false)
		nodetest.Check(t, err)
		wantMistake(t, result.Problems[0], cause)
	}
}

func TestAnImportDoesNotTakeAnotherPlayersGuestForItsOwn(t *testing.T) {
	t.Parallel()
	n := nodetest.Open(t)
	n.Steam()
	hash := strings.Repeat("ab", 32)
	result, err := n.Users.Import(t.Context(), []*account.User{
		{GuestHash: hash, Profile: account.Profile{ExternalID: "first"}},
		{GuestHash: hash, Profile: account.Profile{ExternalID: "second"}, Identities: []account.Link{link("steam", "76561197960287930")}},
	}, 0, false)
	nodetest.Check(t, err)
	nodetest.Check(t, result.Problems[0])
	nodetest.Refused(t, result.Problems[1], refusal.AlreadyExists)
}

func TestAMalformedIdentityLanguageOrBanSaysWhatIsWanted(t *testing.T) {
	t.Parallel()
	_, err := account.ParseIdentity("76561197960287930")
	wantMistake(t, err, "a colon")
	wantMistake(t, account.ProfileEdit{Language: new("en-US-u-ca-gregory-nu-latn")}.Apply(new(account.Profile)), "pt-BR")
	n := nodetest.Open(t)
	_, err = n.Users.Ban(t.Context(), account.Ban{User: n.Player().ID, App: -1, Reason: "Spam"})
	wantMistake(t, err, "cannot name application -1")
}

func TestASearchTakesOnlyAPageTokenThatItCouldHaveGiven(t *testing.T) {
	t.Parallel()
	n := nodetest.Open(t)
	for _, search := range []account.Search{
		{Text: "a", From: "page.2."},
		{Text: "a", From: account.Place{Key: "\xff"}.String()}, // PostgreSQL takes neither this nor the next as text.
		{Text: "a", From: account.Place{Key: "\x00"}.String()},
		{From: account.Place{Stage: account.ByNick}.String()},
	} {
		_, err := n.Users.Search(t.Context(), search)
		wantMistake(t, err, "page_token")
	}
}

func TestATokenOfAnErasedUserIsRevokedAndNotUnknown(t *testing.T) {
	t.Parallel()
	n := nodetest.Open(t)
	_, err := n.Users.StoredAt(t.Context(), n.Player().ID+1, 0)
	nodetest.Refused(t, err, refusal.TokenRevoked)
}

func TestAServiceTokenMustBeTheOneOnRecord(t *testing.T) {
	t.Parallel()
	n := nodetest.Open(t)
	kept, jwt, err := n.ServiceTokens.Create(t.Context(), n.App(), "", time.Time{})
	nodetest.Check(t, err)
	nodetest.Check(t, n.ServiceTokens.CheckLive(t.Context(), kept.ID, jwt))
	nodetest.Refused(t, n.ServiceTokens.CheckLive(t.Context(), kept.ID, jwt+"A"), refusal.TokenUnknown)
	nodetest.Refused(t, n.ServiceTokens.CheckLive(t.Context(), "another", jwt), refusal.TokenUnknown)
}
