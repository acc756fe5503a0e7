package e2e

import (
	"net/http"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func wantFixedTo(t *testing.T, token, network string) {
	t.Helper()
	wantEqual(t, "fip", harness.Claims(t, token)["fip"], []any{network})
}

// wantSeenAs signs in with fixed_ip over both transports, which shows the address that the server saw.
func wantSeenAs(t *testing.T, client *harness.Client, app harness.App, user harness.User, network string) {
	t.Helper()
	client.OverBothTransports(t, func(t *testing.T, api *harness.API) {
		login, err := api.SSO.Login(t.Context(), &pb.LoginRequest{
			ClientId: app.ClientID, ClientSecret: app.Secret, Login: user.Email, Password: user.Password, FixedIp: true,
		})
		harness.Check(t, err)
		wantFixedTo(t, login.GetJwt(), network)
	})
}

func TestFixedIPTiesTheWholeChainToOneAddress(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		elsewhere := s.NewClient(t, harness.Caller{From: "127.0.0.2"})
		launcher := s.SignIn(t, s.NewApp(t), s.NewUser(t), "fixed_ip", "1")
		wantFixedTo(t, launcher.JWT, "127.0.0.1/32")
		unbound := s.Mint(t, launcher)

		elsewhere.TryMint(launcher).WantRefusal(t, "Wrong token", refusal.AddressNotAllowed)
		elsewhere.TryRefresh(launcher).WantRefusal(t, "", refusal.AddressNotAllowed)
		elsewhere.TryReject(launcher, unbound).WantRefusal(t, "Wrong token", refusal.AddressNotAllowed)

		game := s.Exchange(t, unbound)
		wantFixedTo(t, game.JWT, "127.0.0.1/32")
		elsewhere.TryMint(game).WantRefusal(t, "Wrong token", refusal.AddressNotAllowed)
		wantFixedTo(t, s.Refresh(t, launcher).JWT, "127.0.0.1/32")
		elsewhere.WantLive(t, s.SignIn(t, launcher.App, launcher.User))
	})
}

func TestNoHeaderOrMetadataChangesTheCallersAddress(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		header := http.Header{"Forwarded": {"for=192.0.2.1"}}
		for _, name := range []string{"X-Forwarded-For", "X-Real-Ip", "X-Client-Ip", "True-Client-Ip", "Cf-Connecting-Ip", "Remote-Addr"} {
			header.Set(name, "192.0.2.1")
			header.Set("Grpc-Metadata-"+name, "192.0.2.1")
		}
		wantSeenAs(t, s.NewClient(t, harness.Caller{Header: header}), s.NewApp(t), s.NewUser(t), "127.0.0.1/32")
	})
}

func TestForwardedForIsReadFromTheRightThroughTrustedProxies(t *testing.T) {
	harness.EachLedger(t, func(t *testing.T, ledger harness.Ledger) {
		s := harness.Start(t, ledger, "--trusted-proxies", "127.0.0.1/32,198.51.100.0/24")
		app, player := s.NewApp(t), s.NewUser(t)
		forwarded := func(lines ...string) http.Header { return http.Header{"X-Forwarded-For": lines} }
		for _, c := range []struct {
			name   string
			caller harness.Caller
			want   string
		}{
			{"no header", harness.Caller{}, "127.0.0.1/32"},
			{"the client's own entry is ignored", harness.Caller{Header: forwarded("192.0.2.1, 203.0.113.7, 198.51.100.9")}, "203.0.113.7/32"},
			{"several lines are one list", harness.Caller{Header: forwarded("192.0.2.1", "203.0.113.7")}, "203.0.113.7/32"},
			{"IPv6", harness.Caller{Header: forwarded("2001:db8:1:2:3:4:5:6")}, "2001:db8:1:2::/64"},
			{"an untrusted peer", harness.Caller{From: "127.0.0.2", Header: forwarded("203.0.113.7")}, "127.0.0.2/32"},
			{"metadata passed on by the proxy", harness.Caller{Header: http.Header{
				"X-Forwarded-For": {"203.0.113.7"}, "Grpc-Metadata-X-Forwarded-For": {"192.0.2.1"},
			}}, "203.0.113.7/32"},
		} {
			t.Run(c.name, func(t *testing.T) { wantSeenAs(t, s.NewClient(t, c.caller), app, player, c.want) })
		}
	})
}
