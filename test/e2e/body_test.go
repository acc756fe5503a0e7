package e2e

import (
	"encoding/json"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func TestFormJSONAndMultipartBodiesAllWorkAndIgnoreUnknownFields(t *testing.T) {
	encodings := map[string]func(t *testing.T, fields map[string]string) (contentType, body string){
		"form": func(_ *testing.T, fields map[string]string) (string, string) {
			var pairs []string
			for name, value := range fields {
				pairs = append(pairs, name, value)
			}
			return harness.FormType + "; charset=UTF-8", harness.Form(pairs...)
		},
		"json": func(t *testing.T, fields map[string]string) (string, string) {
			body, err := json.Marshal(fields)
			harness.Check(t, err)
			return "application/json", string(body)
		},
		"multipart": func(t *testing.T, fields map[string]string) (string, string) {
			var body strings.Builder
			writer := multipart.NewWriter(&body)
			for name, value := range fields {
				harness.Check(t, writer.WriteField(name, value))
			}
			harness.Check(t, writer.Close())
			return writer.FormDataContentType(), body.String()
		},
	}
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		app, game, player := s.NewApp(t, public), s.NewApp(t), s.NewUser(t)
		for name, encode := range encodings {
			t.Run(name, func(t *testing.T) {
				post := func(call string, fields map[string]string) harness.Reply {
					fields["unknown_field"] = "ignored"
					contentType, body := encode(t, fields)
					return s.Post("/api/sso/"+call, contentType, body).WantOK(t)
				}
				launcher := post("login", map[string]string{"client_id": app.ClientID, "login": player.Email, "password": player.Password}).Session(t)
				unbound := post("temporaryJwt", map[string]string{"jwt": launcher.JWT, "factor": launcher.Factor, "app_id": game.String()}).Text("jwt")
				exchange := post("securityJwt", map[string]string{"jwt": unbound})
				wantAudience(t, exchange.Session(t), game.String())
				wantEqual(t, "Cache-Control", exchange.Header.Get("Cache-Control"), "no-store")
				wantEqual(t, "the reply", post("rejectJwt", map[string]string{"jwt": launcher.JWT, "cleanjwt": unbound}).JSON, harness.Object{"status": "OK"})
			})
		}
	})
}

func TestABrokenBodyIsRefusedInTheEnvelope(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		for contentType, body := range map[string]string{
			"application/json": `{"jwt":`, harness.FormType: "app_id=seven", "multipart/form-data; boundary=b": "no parts",
		} {
			s.Post("/api/sso/securityJwt", contentType, body).WantRefusal(t, "", "")
		}
	})
}

func TestATokenInTheQueryIsRefusedAndNotSpent(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		launcher := s.NewSession(t)
		unbound := s.Mint(t, launcher)
		exchange := harness.Form("jwt", unbound)
		for _, c := range [][2]string{
			{"securityJwt?" + exchange, ""},
			{"securityJwt?" + exchange, exchange},
			{"temporaryJwt?" + harness.Form("factor", launcher.Factor), harness.Form("jwt", launcher.JWT)},
			{"rejectJwt?" + harness.Form("cleanjwt", unbound), harness.Form("jwt", launcher.JWT)},
		} {
			s.Post("/api/sso/"+c[0], harness.FormType, c[1]).WantRefusal(t, "", "")
		}
		if reply := s.Get("/api/sso/securityJwt?" + exchange); reply.OK() {
			t.Errorf("GET gave %s", reply)
		}
		s.WantLive(t, launcher, s.Exchange(t, unbound))
	})
}

func TestABodyMayTake64KiBAndNoMore(t *testing.T) {
	const limit = 64 << 10
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		form := harness.Form("jwt", s.Mint(t, s.NewSession(t))) + "&padding="
		form += strings.Repeat("x", limit-len(form))
		tooLarge := s.Post("/api/sso/securityJwt", harness.FormType, form+"x")
		tooLarge.WantError(t, http.StatusRequestEntityTooLarge, "", refusal.TooLarge)
		if text := tooLarge.Text("error"); !strings.Contains(text, "64 KiB") && !strings.Contains(text, "65536") {
			t.Errorf("%q does not name the limit", text)
		}
		s.Post("/api/sso/securityJwt", harness.FormType, form).WantOK(t)

		_, err := s.GRPC.SSO.SecurityJwt(t.Context(), &pb.SecurityJwtRequest{Jwt: strings.Repeat("x", limit+1)})
		wantEqual(t, "the gRPC code", status.Code(err), codes.ResourceExhausted)
	})
}
