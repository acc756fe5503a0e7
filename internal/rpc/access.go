package rpc

import (
	"context"
	"strings"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// admit lets a call through to its handler. A service that is not named here is for admins, so that a new one cannot
// be left open by mistake.
func (a *API) admit(ctx context.Context, method string) error {
	switch service, _, _ := strings.Cut(method[1:], "/"); service {
	case pb.SsoService_ServiceDesc.ServiceName, pb.OAuthService_ServiceDesc.ServiceName, pb.PublicKeyService_ServiceDesc.ServiceName:
		return nil // What these need is in their messages, and the rules check it.
	case pb.AccountService_ServiceDesc.ServiceName:
		claims, err := a.bearer(ctx)
		if err != nil {
			return err
		}
		return a.Sessions.CheckSelfService(claims)
	case pb.CredentialService_ServiceDesc.ServiceName:
		return a.admitToSallyport(ctx) // Its handlers ask whose credential it is.
	default:
		if err := a.admitToSallyport(ctx); err != nil {
			return err
		}
		return a.needOwner(ctx)
	}
}

func (a *API) admitToSallyport(ctx context.Context) error {
	claims, err := a.bearer(ctx)
	if err == nil && claims.Audience != id.Sallyport.String() {
		return refusal.New(refusal.WrongAudience, "the admin API takes only a token for application 1")
	}
	return err
}

func (a *API) needOwner(ctx context.Context) error {
	if owner, err := a.Roles.IsOwner(ctx, callOf(ctx).user.User); err != nil || owner {
		return err
	}
	return refusal.New(refusal.PermissionDenied, "this needs the owner role in application 1")
}
