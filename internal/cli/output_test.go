package cli

import (
	"slices"
	"strings"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
)

func TestUsersTextCannotSteerTheTerminal(t *testing.T) {
	const text = "Zoë\x1b[2J\n\t\u009b\u202e"
	for asJSON, want := range map[bool]string{
		false: `Zoë\x1b[2J\n\t\u009b\u202e`,
		true:  `"Zoë\u001b[2J\n\t\u009b\u202e"`,
	} {
		var out strings.Builder
		c := invocation{stdout: &out, json: asJSON}
		if err := c.print(text, []string{text}); err != nil || out.String() != want+"\n" {
			t.Errorf("got %q, %v; want %q", out.String(), err, want)
		}
	}
}

func TestASecretLosesOneLineEndingAndNothingElse(t *testing.T) {
	for input, want := range map[string]string{" a ": " a ", "a\n": "a", "a\r\n": "a", "a\n\n": "a\n", "a\r": "a\r"} {
		c := invocation{stdin: strings.NewReader(input)}
		if got, err := c.readSecret(t.Context(), "password"); err != nil || got != want {
			t.Errorf("%q: got %q, %v", input, got, err)
		}
	}
}

func TestTheTreeKeepsChildrenUnderTheirParentAndShowsOrphans(t *testing.T) {
	ordered, branches := drawTree([]*pb.Session{
		{Sid: "a"}, {Sid: "b", ParentSid: "a"}, {Sid: "c", ParentSid: "a"}, {Sid: "d", ParentSid: "b"}, {Sid: "e", ParentSid: "gone"},
	})
	var got []string
	for _, s := range ordered {
		got = append(got, branches[s]+s.GetSid())
	}
	if want := []string{"a", "├─ b", "│  └─ d", "└─ c", "e"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestListsFollowEveryPageButNotALoop(t *testing.T) {
	next := map[string]string{"": "1", "1": "2"}
	fetch := func(_ int32, token string) ([]string, string, error) {
		return []string{"page" + token}, next[token], nil
	}
	if got, err := allPages(fetch); err != nil || !slices.Equal(got, []string{"page", "page1", "page2"}) {
		t.Errorf("got %q, %v", got, err)
	}
	next["2"] = "2"
	if _, err := allPages(fetch); err == nil {
		t.Error("a page that names itself as the next was accepted")
	}
}
