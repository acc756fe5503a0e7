package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
	"github.com/sallyport-sso/sallyport/test/standin"
)

func TestOneSearchBoxFindsAPlayerByAnyOfTheirNames(t *testing.T) {
	t.Parallel()
	s := harness.Start(t, harness.SQLite)
	v := visitor{Browser: ownersBrowser(t, s), t: t, s: s, steam: standin.Steam(t)}
	s.AddProvider(t, "steam", v.steam)
	player := s.NewUser(t, func(u *pb.User) {
		u.Nick, u.Email, u.Phone, u.ExternalId = "ТёмныйΣοφός", "zoë.k@example.com", "+12025550123", "cust_9F"
	})
	steamID, sid := v.linkSteam(player), s.SignIn(t, s.NewApp(t), player).SID(t)
	v.Open("/console/users/"+player.UID).Want(200, sid)
	for _, text := range []string{
		"тёмный", "ΣΟΦΌΣ", "ZOË.K@", "zoe\u0308.k", " zoë.k@example.com\t", "+1 (202) 555-0123", "cust_9F", steamID, "Steam:" + steamID, sid,
	} {
		v.Open("/console/users?"+harness.Form("q", text)).Want(200, "<h1>ТёмныйΣοφός")
	}
	s.NewUser(t, func(u *pb.User) { u.Nick = player.UID + " lives" })
	if _, after, _ := strings.Cut(v.Open("/console/users?q="+player.UID).Body, "ТёмныйΣοφός"); !strings.Contains(after, " lives") {
		t.Error("the user whom a uid names is not listed above those who only hold it in a name")
	}
	v.Open("/console/users?q=nobody").Want(200, "No user matches")
	v.Open("/console/users?q=%00").Want(400, "search")
	v.Open("/console/users").Want(200, "4 users")
	v.Open("/console/users?filter=provider:steam").Want(200, "1 user<")
	s.Ban(t, &pb.AddBanRequest{Uid: player.UID, Reason: "Cheating"})
	v.Open("/console/users?filter=banned").Want(200, "1 user<").Want(200, "ТёмныйΣοφός")
}

func TestASearchComesInPagesAndSaysWhenItStoppedEarly(t *testing.T) {
	t.Parallel()
	s := harness.Start(t, harness.SQLite)
	const users = 21_000 // A first page that has found someone looks through 20,000 more at most.
	var want []string
	for first := 1; first <= users; first += 1000 {
		batch := new(pb.ImportUsersRequest)
		for uid := first; uid < first+1000; uid++ {
			nick := fmt.Sprint("Player", uid)
			if uid%400 == 0 || uid == users {
				nick, want = map[bool]string{true: "Shadow", false: "xXShadowXx"}[uid%800 == 0], append(want, fmt.Sprint(uid))
			}
			batch.Users = append(batch.Users, &pb.PortableUser{User: &pb.User{Uid: fmt.Sprint(uid), Nick: nick, Phone: fmt.Sprint("+1202", 5000000+uid)}})
		}
		harness.Check(t, failure(s.Admin.Users.ImportUsers(t.Context(), batch)))
	}
	for _, size := range []int32{7, 1000} {
		var got []string
		stopped := false
		readPages(t, func(token string) (int, string, error) {
			page, err := s.Admin.Users.ListUsers(t.Context(), &pb.ListUsersRequest{Search: "SHADOW", PageSize: size, PageToken: token})
			for _, user := range page.GetUsers() {
				got = append(got, user.GetUid())
			}
			stopped = stopped || page.GetStoppedEarly()
			return 0, page.GetNextPageToken(), err
		})
		wantEqual(t, "who was found", slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
		wantEqual(t, "it stopped early", stopped || size == 7, true)
	}
	for _, bad := range []*pb.ListUsersRequest{
		{Search: "a", PageToken: "9.0."}, {Filter: "cheats"}, {Search: strings.Repeat("a", 600)}, {Search: "a", Count: true},
		{Login: "a@example.com", Filter: "banned"},
	} {
		harness.WantReason(t, failure(s.Admin.Users.ListUsers(t.Context(), bad)), refusal.InvalidArgument)
	}
}

func TestAnUpgradeFindsOldUsersAndLeavesAnOwnModeratorRoleAlone(t *testing.T) {
	t.Parallel()
	s := harness.StartFirstRelease(t, harness.SQLite)
	player := s.NewUser(t, func(u *pb.User) { u.Nick = "Große Тень" })
	s.SaveSchema(t, harness.Sallyport(), &pb.Schema{Roles: map[string]*pb.SchemaRole{"moderator": {Includes: []string{"auditor"}}}})
	moderator := s.NewAdmin(t, "moderator")
	s.Upgrade(t)

	api := s.GRPC.As(moderator)
	found, err := api.Users.ListUsers(t.Context(), &pb.ListUsersRequest{Search: "GROSSE т"})
	if err != nil || len(found.GetUsers()) != 1 {
		t.Errorf("found %v, %v", found, err)
	}
	harness.Check(t, failure(api.Audit.ListAuditEvents(t.Context(), &pb.ListAuditEventsRequest{})))
	ban := func() error {
		return failure(api.Bans.AddBan(t.Context(), &pb.AddBanRequest{Uid: player.UID, Reason: "Cheating"}))
	}
	harness.WantReason(t, ban(), refusal.PermissionDenied)
	s.SaveSchema(t, harness.Sallyport(), &pb.Schema{}) // Its holders do not come by the built-in role of that name.
	harness.WantReason(t, ban(), refusal.PermissionDenied)
}
