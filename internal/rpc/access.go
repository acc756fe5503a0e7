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
	default:
		return a.admitAdmin(ctx)
	}
}

func (a *API) admitAdmin(ctx context.Context) error {
	c := callOf(ctx)
	jwt, ok := c.headers.Authorization("Bearer")
	if !ok {
		return refusal.New(refusal.Unauthenticated, "send a bound token as Authorization: Bearer, and its factor as Factor")
	}
	claims, err := a.Sessions.Authenticate(ctx, c.holder(jwt, c.headers.One("Factor")))
	if err != nil {
		return err
	}
	if c.user = claims; claims.Audience != id.Sallyport.String() {
		return refusal.New(refusal.WrongAudience, "the admin API takes only a token for application 1")
	}
	if owner, err := a.Roles.IsOwner(ctx, claims.User); err != nil || owner {
		return err
	}
	return refusal.New(refusal.PermissionDenied, "this needs the owner role in application 1")
}
