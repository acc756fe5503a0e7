package rpc

import (
	"context"
	"strings"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/session"
)

type oauthServer struct {
	pb.UnimplementedOAuthServiceServer
	*API
}

func (s oauthServer) Token(ctx context.Context, in *pb.TokenRequest) (*pb.TokenResponse, error) {
	request, err := callOf(ctx).grantRequest(in.GetClientId(), in.GetClientSecret())
	if err != nil {
		return nil, err
	}
	request.Scope, request.FixedIP = in.GetScope(), in.GetFixedIp()
	request.AccessTTL, request.RefreshTTL = in.AccessTokenTtl, in.RefreshTokenTtl
	grant, err := grantOf(in)
	if err != nil {
		return nil, err
	}
	issued, err := s.Sessions.Grant(ctx, request, grant)
	if err != nil {
		return nil, err
	}
	return &pb.TokenResponse{
		AccessToken: issued.Token, TokenType: "bearer", ExpiresIn: int32(issued.ExpiresIn),
		RefreshToken: issued.RefreshToken, RefreshTokenExpiresIn: int32(issued.RefreshExpiresIn),
		Scope: strings.Join(issued.Scope, " "), OwnerId: issued.User.String(), EndpointId: in.GetEndpointId(), Factor: issued.Factor,
	}, nil
}

func grantOf(in *pb.TokenRequest) (session.Grant, error) {
	switch grantType := strings.ToLower(strings.TrimSpace(in.GetGrantType())); grantType {
	case "password":
		return session.PasswordGrant{Login: in.GetUsername(), Extension: in.GetExtension(), Password: in.GetPassword()}, nil
	case "refresh_token":
		return session.RefreshGrant{Token: in.GetRefreshToken(), RequestID: in.GetRequestId()}, nil
	case "urn:ietf:params:oauth:grant-type:jwt-bearer":
		return session.CredentialGrant{Assertion: in.GetAssertion()}, nil
	case "":
		return nil, refusal.New(refusal.InvalidArgument, "grant_type is missing")
	default:
		return nil, refusal.Newf(refusal.GrantUnsupported, "there is no grant type %.64q", grantType)
	}
}
