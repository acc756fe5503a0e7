package session

import (
	"context"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Gate is what a proxy demands of the requests that it lets through to an application.
type Gate struct {
	App         id.App
	Permissions []string
	NeedsFactor bool
}

// Pass returns the claims of a holder who meets a gate's demands.
func (s *Service) Pass(ctx context.Context, gate Gate, holder Holder) (*token.Claims, error) {
	if _, err := s.Apps.Get(gate.App); err != nil || gate.App == id.Sallyport {
		return nil, refusal.New(refusal.InvalidArgument, "app_id must name the application behind the proxy")
	}
	claims, err := s.verifyUnexpired(holder.Token, token.Bound)
	if err != nil {
		return nil, err
	}
	if err := s.checkMeantFor(claims, gate.App); err != nil {
		return nil, err
	}
	if gate.NeedsFactor {
		if err := claims.CheckFactor(holder.Factor); err != nil {
			return nil, err
		}
	}
	if err := s.checkBindings(ctx, claims, holder); err != nil {
		return nil, err
	}
	if err := s.checkLive(ctx, claims); err != nil || len(gate.Permissions) == 0 {
		return claims, err
	}
	rights, err := s.Permissions.Rights(ctx, gate.App, claims.User)
	if err != nil {
		return nil, err
	}
	for _, name := range gate.Permissions {
		if has, err := rights.Check(name); err != nil {
			return nil, err
		} else if !has {
			return nil, refusal.Newf(refusal.PermissionDenied, "this needs the permission %s", name)
		}
	}
	return claims, nil
}
