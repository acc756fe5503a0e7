package e2e

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

type auditLine struct {
	Action, Address, Before, After string
	Actor                          string `json:"actor_uid"`
}

func exportAudit(t *testing.T, s *harness.Server, flags ...string) map[string]auditLine {
	t.Helper()
	byAction := map[string]auditLine{}
	for text := range strings.Lines(s.CLI(t).Run(t, append([]string{"audit", "export"}, flags...)...).WantSuccess(t).Stdout) {
		var line auditLine
		harness.Check(t, json.Unmarshal([]byte(text), &line))
		byAction[line.Action] = line
	}
	return byAction
}

func TestTheAuditLogSaysWhoDidWhatAndForgetsADeletedUser(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		app, user, home := s.NewApp(t), s.NewUser(t), s.NewClient(t, harness.Caller{From: "127.0.0.2"})
		s.CLI(t).Run(t, "user", "update", user.UID, "--nick", "Ace").WantSuccess(t)
		launcher := home.SignIn(t, app, user)
		unbound := home.Mint(t, launcher)
		home.Exchange(t, unbound)
		home.TryExchange(unbound)
		home.TryReject(launcher, unbound).WantOK(t)
		home.TryLogin(app, harness.User{Email: user.Email, Password: "a wrong guess"})

		var events map[string]auditLine
		harness.Eventually(t, "the queue is written", func() bool {
			events = exportAudit(t, s, "--user", user.UID)
			return len(events) == 5
		})
		if e := events["user.update"]; e.Actor == "" || e.Address != "127.0.0.1" || strings.Contains(e.Before, "Ace") || !strings.Contains(e.After, "Ace") || strings.Contains(e.After, "argon") {
			t.Errorf("got %+v", e)
		}
		if events["session.revoke"].Actor != user.UID || events["token.replay"].Address != "127.0.0.2" || events["signin.wrong_password"].Address != "127.0.0.2" {
			t.Errorf("got %+v", events)
		}
		var paged []string
		for request := (&pb.ListAuditEventsRequest{Uid: user.UID, PageSize: 2}); len(paged) == 0 || request.GetPageToken() != ""; {
			page, err := s.Admin.Audit.ListAuditEvents(t.Context(), request)
			harness.Check(t, err)
			for _, event := range page.GetEvents() {
				paged = append(paged, event.GetId())
			}
			request.PageToken = page.GetNextPageToken()
		}
		if len(paged) != 5 || len(slices.Compact(paged)) != 5 {
			t.Errorf("the pages hold %v", paged)
		}

		s.CLI(t).Run(t, "user", "delete", user.UID).WantSuccess(t)
		events = exportAudit(t, s, "--user", user.UID)
		for _, e := range events {
			if e.Before+e.After != "" || e.Address == "127.0.0.2" || len(events) != 6 {
				t.Errorf("after the deletion: %+v among %d", e, len(events))
			}
		}
		_, err := s.Admin.Sessions.GetChain(t.Context(), &pb.GetChainRequest{Sid: launcher.SID(t)})
		harness.WantReason(t, err, refusal.NotFound)
	})
}

func TestAChangeThatCannotBeAuditedIsNotMade(t *testing.T) {
	t.Parallel()
	s := harness.Start(t, harness.SQLite)
	user := s.NewUser(t)
	mend := harness.HideTables(t, s.Dir.Directory(), "audit")
	harness.WantReason(t, failure(s.Admin.Roles.GrantRole(t.Context(), &pb.GrantRoleRequest{AppId: 1, Uid: user.UID, Role: "owner"})), refusal.Unavailable)
	mend()
	if held, err := s.Admin.Roles.ListAssignments(t.Context(), &pb.ListAssignmentsRequest{AppId: 1, Uid: user.UID}); err != nil || len(held.GetAssignments()) > 0 {
		t.Errorf("got %v, %v", held, err)
	}
}
