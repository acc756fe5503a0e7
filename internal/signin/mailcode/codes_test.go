package mailcode_test

import (
	"fmt"
	"io"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sallyport-sso/sallyport/internal/mail"
	"github.com/sallyport-sso/sallyport/internal/node"
	"github.com/sallyport-sso/sallyport/internal/node/nodetest"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/signin/mailcode"
)

const address = "ada@example.com"

// ask asks for a sign-up's code, and returns the right answer.
func ask(t *testing.T, n *nodetest.Node, email string, from netip.Addr) (mailcode.Answer, error) {
	ticket, err := n.SignIns.BeginSignUp(t.Context(), email, "", from)
	return mailcode.Answer{Ticket: ticket, Code: n.SignIns.Codes.CodeOf(ticket), From: from}, err
}

func asked(t *testing.T, n *nodetest.Node, from netip.Addr) mailcode.Answer {
	t.Helper()
	answer, err := ask(t, n, address, from)
	nodetest.Check(t, err)
	return answer
}

func check(t *testing.T, n *nodetest.Node, answer mailcode.Answer) error {
	_, err := n.SignIns.Codes.Check(t.Context(), mail.SignUpCode, answer)
	return err
}

func wrong(answer mailcode.Answer) mailcode.Answer {
	answer.Code += "0"
	return answer
}

func TestACodeLastsFifteenMinutesAndServesOnePurpose(t *testing.T) {
	n := nodetest.Open(t)
	answer := asked(t, n, nodetest.Home())
	if letter := n.Letter(mail.SignUpCode, address); letter.Code != answer.Code || !letter.Until.Equal(n.Now().Add(15*time.Minute)) {
		t.Errorf("the letter is %+v", letter)
	}
	_, err := n.SignIns.Codes.Check(t.Context(), mail.ResetCode, answer)
	nodetest.Refused(t, err, refusal.CodeWrong)
	nodetest.Refused(t, check(t, n, mailcode.Answer{Code: answer.Code}), refusal.InvalidArgument)
	n.Jump(15*time.Minute - time.Second)
	nodetest.Check(t, check(t, n, answer))
	n.Jump(2 * time.Second)
	nodetest.Refused(t, check(t, n, answer), refusal.CodeWrong)
}

func TestNoCodeIsRightForATicketWhoseCodeWasNotMailed(t *testing.T) {
	n := nodetest.Open(t)
	answer, err := ask(t, n, n.Player().Email, nodetest.Home())
	nodetest.Check(t, err)
	nodetest.Refused(t, check(t, n, answer), refusal.CodeWrong)
}

func TestOnlyOneOfManyCanSpendACodeAndAFailureGivesItBack(t *testing.T) {
	n := nodetest.Open(t)
	answer := asked(t, n, nodetest.Home())
	proofs := make([]*mailcode.Proof, 16)
	for i := range proofs {
		var err error
		proofs[i], err = n.SignIns.Codes.Check(t.Context(), mail.SignUpCode, answer)
		nodetest.Check(t, err)
	}
	nodetest.Refused(t, proofs[0].Spend(t.Context(), func(mailcode.Use) error { return io.EOF }), refusal.Unavailable)
	var spent atomic.Int64
	var calls sync.WaitGroup
	for _, proof := range proofs {
		calls.Go(func() { _ = proof.Spend(t.Context(), func(mailcode.Use) error { spent.Add(1); return nil }) })
	}
	if calls.Wait(); spent.Load() != 1 {
		t.Errorf("the code was spent %d times", spent.Load())
	}
	nodetest.Refused(t, check(t, n, answer), refusal.CodeWrong)
}

func TestFiveWrongTriesEndATicketAndNoOther(t *testing.T) {
	n := nodetest.Open(t)
	answer, other := asked(t, n, nodetest.Home()), asked(t, n, nodetest.Home())
	for range 4 {
		nodetest.Refused(t, check(t, n, wrong(answer)), refusal.CodeWrong)
	}
	nodetest.Check(t, check(t, n, answer))
	nodetest.Refused(t, check(t, n, wrong(answer)), refusal.CodeWrong)
	nodetest.Refused(t, check(t, n, answer), refusal.CodeWrong)
	nodetest.Check(t, check(t, n, other))
}

// guess sends ten wrong codes from one address, on two tickets.
func guess(t *testing.T, n *nodetest.Node, from netip.Addr) {
	t.Helper()
	for range 2 {
		answer := asked(t, n, from)
		for range 5 {
			nodetest.Refused(t, check(t, n, wrong(answer)), refusal.CodeWrong)
		}
	}
}

func TestWrongCodesAreLimitedForAStrangerLongBeforeTheyAreForTheMailbox(t *testing.T) {
	t.Parallel()
	n := nodetest.Open(t)
	guess(t, n, nodetest.Elsewhere(0))
	late := asked(t, n, nodetest.Elsewhere(0))
	for range 200 {
		nodetest.Refused(t, check(t, n, late), refusal.RateLimited)
	}
	for i := 1; i < 20; i++ {
		if i == 19 {
			nodetest.Check(t, check(t, n, asked(t, n, nodetest.Home())))
		}
		guess(t, n, nodetest.Elsewhere(i))
	}
	n.Jump(23 * time.Hour)
	nodetest.Refused(t, check(t, n, asked(t, n, nodetest.Home())), refusal.RateLimited)
	n.Jump(2 * time.Hour)
	nodetest.Check(t, check(t, n, asked(t, n, nodetest.Home())))
}

func TestMailsAreLimitedForAStrangerLongBeforeTheyAreForTheMailbox(t *testing.T) {
	t.Parallel()
	n := nodetest.Open(t)
	for i := range 10 {
		for _, spelling := range []string{address, "ADA@example.com", "ada+1@example.com", "a.da@example.com", address} {
			_, err := ask(t, n, spelling, nodetest.Elsewhere(i))
			nodetest.Check(t, err)
		}
		for range 10 {
			_, err := n.Resets.Begin(t.Context(), address, nodetest.Elsewhere(i))
			nodetest.Refused(t, err, refusal.RateLimited)
		}
	}
	_, err := ask(t, n, address, nodetest.Home())
	if nodetest.Refused(t, err, refusal.RateLimited); len(n.Letters()) != 50 {
		t.Error("the mailbox was not sent just 50 mails")
	}
	n.Jump(time.Hour + time.Second)
	asked(t, n, nodetest.Home())
}

func TestOneAddressCannotFloodManyMailboxes(t *testing.T) {
	n := nodetest.Open(t)
	n.SignIns.Codes.NetworkMails = 2
	for i, want := range []bool{false, false, true} {
		if _, err := ask(t, n, fmt.Sprint(i, address), nodetest.Home()); refusal.Is(err, refusal.RateLimited) != want {
			t.Errorf("mailbox %d: %v", i, err)
		}
	}
}

func TestOneRequestNamesOneMailbox(t *testing.T) {
	n := nodetest.Open(t)
	for _, bad := range []string{
		"", "ada", address + "\r\nBcc: eve@example.com", address + ",eve@example.com", address + " eve@example.com",
		"Ada <" + address + ">", "eve@example.org(.example.com)", "eve%example.org@example.com", strings.Repeat("a", 300) + address,
	} {
		_, err := ask(t, n, bad, nodetest.Home())
		nodetest.Refused(t, err, refusal.InvalidArgument)
	}
	n.NoLetter()
}

func TestWithoutMailACallForACodeSaysSo(t *testing.T) {
	n := nodetest.Open(t, func(c *node.Config) { c.Mail = mail.Config{} })
	_, err := ask(t, n, address, nodetest.Home())
	nodetest.Refused(t, err, refusal.NotEnabled)
}

func TestTheNetworksOfOneIPv6SiteAreOneStranger(t *testing.T) {
	n := nodetest.Open(t)
	for i := range 6 {
		_, err := ask(t, n, address, netip.MustParseAddr(fmt.Sprintf("2001:db8:1:%d::1", i)))
		if refusal.Is(err, refusal.RateLimited) != (i == 5) {
			t.Errorf("network %d: %v", i, err)
		}
	}
}
