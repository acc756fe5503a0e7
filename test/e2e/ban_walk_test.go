package e2e

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
	"github.com/sallyport-sso/sallyport/test/standin"
)

const deviceGrant = "urn:ietf:params:oauth:grant-type:device_code"

// wayIn gets all that it needs while the player is in good standing. It returns the step that would give a token. A
// way that is not for the visitor's player changes who that is.
type wayIn func(v *visitor) func() harness.Reply

// waysIn are named by their method, and at the token endpoint by their grant type.
func waysIn() map[string]wayIn {
	signedIn := func(step func(v *visitor, held harness.Session) harness.Reply) wayIn {
		return func(v *visitor) func() harness.Reply {
			held := v.s.SignIn(v.t, v.app, v.player)
			return func() harness.Reply { return step(v, held) }
		}
	}
	linked := func(step func(v *visitor, ticket string) harness.Reply) wayIn {
		return func(v *visitor) func() harness.Reply {
			ticket := v.steam.Ticket(v.linkSteam(v.player))
			return func() harness.Reply { return step(v, ticket) }
		}
	}
	return map[string]wayIn{
		"Login":    signedIn(func(v *visitor, _ harness.Session) harness.Reply { return v.s.TryLogin(v.app, v.player) }),
		"password": signedIn(func(v *visitor, _ harness.Session) harness.Reply { return v.s.PasswordGrant(v.app, v.player) }),
		"Refresh":  signedIn(func(v *visitor, held harness.Session) harness.Reply { return v.s.TryRefresh(held) }),
		"refresh_token": signedIn(func(v *visitor, held harness.Session) harness.Reply {
			return v.s.OAuth("token", v.app, "grant_type", "refresh_token", "refresh_token", held.RefreshToken)
		}),
		"TemporaryJwt":  signedIn(func(v *visitor, held harness.Session) harness.Reply { return v.s.TryMint(held) }),
		"PlatformLogin": linked(func(v *visitor, ticket string) harness.Reply { return v.s.TryPlatform(v.app, "steam", ticket) }),
		exchangeGrant:   linked(func(v *visitor, ticket string) harness.Reply { return exchange(v.s, v.app, "steam", ticket) }),
		"SecurityJwt": func(v *visitor) func() harness.Reply {
			unbound := v.s.Mint(v.t, v.s.SignIn(v.t, v.app, v.player))
			return func() harness.Reply { return v.s.TryExchange(unbound) }
		},
		harness.JWTBearer: func(v *visitor) func() harness.Reply {
			_, credential := v.s.NewCredential(v.t, v.player)
			return func() harness.Reply { return trade(v.s, v.app, credential) }
		},
		"Guest": func(v *visitor) func() harness.Reply {
			guest := v.s.SSO("guest", withClient(v.app)...).WantOK(v.t)
			v.player.UID = guest.Text("uid")
			return func() harness.Reply {
				return v.s.SSO("guest", withClient(v.app, "guest_secret", guest.Text("guest_secret"))...)
			}
		},
		"ConfirmSignUp": func(v *visitor) func() harness.Reply { // Its repeat signs in.
			email := newAddress()
			ticket := v.s.SSO("signUp", withClient(v.app, "email", email)...).WantOK(v.t).Text("ticket")
			form := withClient(v.app, "ticket", ticket, "code", v.mailbox.Next(v.t, email).Code(), "password", chosenPassword, "request_id", ticket[:32])
			v.player.UID = v.s.SSO("confirmSignUp", form...).WantOK(v.t).Text("uid")
			return func() harness.Reply { return v.s.SSO("confirmSignUp", form...) }
		},
		"authorization_code": func(v *visitor) func() harness.Reply {
			page := v.Open(authorizeURL(v.app)).SignIn(v.player)
			return func() harness.Reply { return redeem(v.s, v.app, page) }
		},
		deviceGrant: func(v *visitor) func() harness.Reply {
			request := v.s.OAuth("device", v.app)
			v.Open(request.Text("verification_uri_complete")).SignIn(v.player).Submit("/device", "answer", "allow")
			return func() harness.Reply {
				return v.s.OAuth("token", v.app, "grant_type", deviceGrant, "device_code", request.Text("device_code"))
			}
		},
	}
}

// pagesIn are the ways to a browser's sign-in, and from there to a code.
func pagesIn() map[string]wayIn {
	return map[string]wayIn{
		"the sign-in page": func(v *visitor) func() harness.Reply {
			page := v.Open(authorizeURL(v.app))
			return func() harness.Reply { return page.SignIn(v.player).Reply }
		},
		"the page for a code": func(v *visitor) func() harness.Reply {
			_, codes := enableTOTP(v.t, v.s, v.player)
			page := v.Open(authorizeURL(v.app))
			return func() harness.Reply { return page.SignIn(v.player).Form("/signin").With("otp", codes[0]).Send().Reply }
		},
		"a provider's button": func(v *visitor) func() harness.Reply {
			player := v.linkSteam(v.player)
			return func() harness.Reply {
				return v.throughSteam(v.Open(authorizeURL(v.app)).Form("/provider"), player).Reply
			}
		},
		"a reset": func(v *visitor) func() harness.Reply {
			v.player = v.s.NewUser(v.t, func(u *pb.User) { u.EmailVerified = true })
			return func() harness.Reply {
				asking := v.Open("/reset?"+harness.Form("next", authorizeURL(v.app))).Form("/reset").With("email", v.player.Email)
				return withMailedCode(v.t, v.mailbox, asking).With("new_password", v.player.Password).Send().SignIn(v.player).Reply
			}
		},
	}
}

func TestNoWayOfGettingATokenIsLeftOutOfTheWalk(t *testing.T) {
	var ways []string
	for _, grant := range harness.Shared(t, harness.SQLite).Get("/.well-known/openid-configuration").JSON["grant_types_supported"].([]any) {
		ways = append(ways, grant.(string))
	}
	for _, service := range services() {
		for i := range service.Methods().Len() {
			if method := service.Methods().Get(i); method.Output().Fields().ByName("jwt") != nil || method.Output().Fields().ByName("access_token") != nil {
				ways = append(ways, string(method.Name()))
			}
		}
	}
	// The token endpoint is walked by its grants. Two of the others are for services, and a credential is no token.
	walked := slices.AppendSeq([]string{"Token", "client_credentials", "CreateServiceToken", "CreateCredential"}, maps.Keys(waysIn()))
	wantEqual(t, "the ways", slices.Sorted(slices.Values(walked)), slices.Sorted(slices.Values(ways)))
}

func TestEveryWayOfGettingATokenRefusesABannedPlayer(t *testing.T) {
	t.Parallel()
	mailbox, steam := harness.NewMailDir(t), standin.Steam(t)
	s := harness.Start(t, harness.SQLite, selfServiceFlags(mailbox)...)
	s.AddProvider(t, "steam", steam)
	app := newSite(t, s, func(a *pb.Application) {
		a.Grants = nil
		for _, grant := range account.AllGrants() {
			a.Grants = append(a.Grants, string(grant))
		}
	})
	until := time.Date(2100, 3, 4, 5, 6, 0, 0, time.UTC)
	all := waysIn()
	maps.Copy(all, pagesIn())
	for name, way := range all {
		for _, from := range []string{"nothing", "everything", "the application"} {
			t.Run(name+", banned from "+from, func(t *testing.T) {
				v := &visitor{Browser: s.NewBrowser(t), t: t, s: s, player: s.NewUser(t), app: app, mailbox: mailbox, steam: steam}
				last := way(v)
				if from == "nothing" {
					if reply := last(); reply.Text("jwt")+reply.Text("access_token") == "" && !strings.Contains(reply.Header.Get("Location"), "code=") {
						t.Errorf("it is no way in: %s", reply)
					}
					return
				}
				s.Ban(t, &pb.AddBanRequest{
					Uid: v.player.UID, AppId: map[string]int32{"the application": app.ID}[from], Reason: "Wall hacks", Note: "for staff", EndTime: timestamppb.New(until),
				})
				reply := last()
				told := fmt.Sprint(reply.JSON["ban"]) == "map[reason:Wall hacks until:2100-03-04T05:06:00Z]" && strings.Contains(reply.Body, `"BANNED"`)
				if _, isPage := pagesIn()[name]; isPage {
					told = reply.Code == 403 && strings.Contains(reply.Body, "Wall hacks") && strings.Contains(reply.Body, "2100")
				}
				if !told || strings.Contains(reply.Body, "eyJ") || strings.Contains(reply.Body, "for staff") {
					t.Errorf("got %d %v %s", reply.Code, reply.Header["Location"], reply.Body)
				}
			})
		}
	}
}

func TestAPlayerHasNoPermissionsInAnApplicationThatTheyAreBannedFrom(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	launcher, game, player := s.NewApp(t), s.NewApp(t), s.NewUser(t)
	s.SaveSchema(t, game, harness.GameSchema())
	mayChat := func() []bool {
		held := s.SignIn(t, launcher, player, "app_perm", game.String())
		own, err := s.GRPC.As(held).Permissions.GetMetaData(t.Context(), &pb.GetMetaDataRequest{ApplicationId: game.ID})
		harness.Check(t, err)
		return []bool{own.GetPermissions()["chat.write"], strings.Contains(fmt.Sprint(harness.Claims(t, held.JWT)), "chat.write")}
	}
	wantEqual(t, "by a question and in a token", mayChat(), []bool{true, true})
	s.Ban(t, &pb.AddBanRequest{Uid: player.UID, AppId: game.ID, Reason: "Spam"})
	wantEqual(t, "after the ban", mayChat(), []bool{false, false})
}

func TestABanWhoseMeaningIsInDoubtIsRefused(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	player, tomorrow := s.NewUser(t), timestamppb.New(time.Now().Add(24*time.Hour))
	for _, ban := range []*pb.AddBanRequest{{Ttl: -1}, {Ttl: 60, EndTime: tomorrow}} {
		ban.Uid, ban.Reason = player.UID, "Spam"
		harness.WantReason(t, failure(s.Admin.Bans.AddBan(t.Context(), ban)), refusal.InvalidArgument)
	}
	misplaced := &pb.User{Email: harness.Unique("banned") + "@example.com", Bans: []*pb.Ban{{Reason: "Spam"}}}
	imported, err := s.Admin.Users.ImportUsers(t.Context(), &pb.ImportUsersRequest{Users: []*pb.PortableUser{{User: misplaced}}})
	harness.Check(t, err)
	wantEqual(t, "a user whose ban would be dropped", []int{int(imported.GetCreated()), len(imported.GetProblems())}, []int{0, 1})
}
