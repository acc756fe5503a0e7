package web

import (
	"cmp"
	"fmt"
	"strings"

	"google.golang.org/protobuf/types/known/fieldmaskpb"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
)

func (v *visit) apps() pb.ApplicationServiceClient { return pb.NewApplicationServiceClient(v.Local) }

func appPath(app int32) string { return fmt.Sprint("/console/apps/", app) }

func (v *visit) appsPage() error {
	list, err := v.apps().ListApplications(v.ctx, &pb.ListApplicationsRequest{PageSize: pageSize, PageToken: v.query("page")})
	if err != nil {
		return err
	}
	draft := &pb.Application{Grants: []string{"authorization_code", "refresh_token"}}
	if v.problem != nil {
		draft, _ = v.settingsInForm()
	}
	return v.render("apps", "Applications", data{
		"Apps": list.GetApplications(), "Next": v.here("page", list.GetNextPageToken()), "Draft": draft, "Grants": grantNames(),
	})
}

func grantNames() (names []string) {
	for _, grant := range account.AllGrants() {
		names = append(names, string(grant))
	}
	return names
}

func (v *visit) settingsInForm() (*pb.Application, error) {
	targets, err := parseApps(words(v.field("handoff_targets")))
	return &pb.Application{
		Name: v.field("name"), Public: v.field("public") != "", Grants: v.r.PostForm["grants"], HandoffTargets: targets,
		RedirectUris: strings.Fields(v.field("redirect_uris")), Scopes: words(v.field("scopes")),
		FirstParty: v.field("first_party") != "", RevokeOnReplay: v.field("revoke_on_replay") != "",
	}, err
}

func (v *visit) createApp() error {
	settings, err := v.settingsInForm()
	var created *pb.CreateApplicationResponse
	if err == nil {
		created, err = v.apps().CreateApplication(v.ctx, &pb.CreateApplicationRequest{Application: settings})
	}
	page := appPath(created.GetApplication().GetId())
	if err == nil && created.GetClientSecret() != "" {
		return v.showOnce("The secret of "+created.GetApplication().GetName(), "Client secret", created.GetClientSecret(), page)
	}
	return v.after(err, page, "saved", v.appsPage)
}

func (v *visit) appInPath() (*pb.Application, error) {
	app, err := id.ParseApp(v.r.PathValue("app"))
	if err != nil {
		return nil, err
	}
	got, err := v.apps().GetApplication(v.ctx, &pb.GetApplicationRequest{AppId: int32(app)})
	return got.GetApplication(), err
}

func (v *visit) appPage() error {
	app, err := v.appInPath()
	if err != nil {
		return err
	}
	keys, keysErr := pb.NewKeyServiceClient(v.Local).ListKeys(v.ctx, &pb.ListKeysRequest{AppId: app.GetId()})
	tokens, tokensErr := pb.NewServiceTokenServiceClient(v.Local).ListServiceTokens(v.ctx, &pb.ListServiceTokensRequest{AppId: app.GetId(), PageSize: maxPage})
	if err := cmp.Or(keysErr, tokensErr); err != nil {
		return err
	}
	draft := app
	if v.problem != nil && v.r.PathValue("action") == "settings" {
		draft, _ = v.settingsInForm()
	}
	return v.render("app", app.GetName(), data{"App": app, "Draft": draft, "Grants": grantNames(), "Keys": keys.GetKeys(), "Tokens": tokens.GetServiceTokens()})
}

func (v *visit) changeApp() error {
	app, err := v.appInPath()
	if err != nil {
		return err
	}
	page, done := appPath(app.GetId()), "revoked"
	switch v.r.PathValue("action") {
	case "settings":
		request := &pb.UpdateApplicationRequest{AppId: app.GetId(), UpdateMask: &fieldmaskpb.FieldMask{
			Paths: []string{"name", "grants", "handoff_targets", "redirect_uris", "scopes", "first_party", "revoke_on_replay"},
		}}
		if request.Application, err = v.settingsInForm(); err == nil {
			_, err = v.apps().UpdateApplication(v.ctx, request)
		}
		done = "saved"
	case "add-secret":
		var added *pb.AddSecretResponse
		if added, err = v.apps().AddSecret(v.ctx, &pb.AddSecretRequest{AppId: app.GetId()}); err == nil {
			return v.showOnce("The new secret of "+app.GetName(), "Client secret", added.GetClientSecret(), page)
		}
	case "delete-secret":
		_, err = v.apps().DeleteSecret(v.ctx, &pb.DeleteSecretRequest{AppId: app.GetId(), Id: v.field("id")})
	case "withdraw":
		_, err = pb.NewKeyServiceClient(v.Local).WithdrawKey(v.ctx, &pb.WithdrawKeyRequest{Kid: v.field("kid")})
	case "revoke-token":
		_, err = pb.NewServiceTokenServiceClient(v.Local).RevokeServiceToken(v.ctx, &pb.RevokeServiceTokenRequest{AppId: app.GetId(), Id: v.field("id")})
	default:
		return noSuchAction()
	}
	return v.after(err, page, done, v.appPage)
}
