package rpc

import (
	"context"
	"net/netip"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/place"
)

type credentialServer struct {
	pb.UnimplementedCredentialServiceServer
	*API
}

func (s credentialServer) CreateCredential(ctx context.Context, in *pb.CreateCredentialRequest) (*pb.CreateCredentialResponse, error) {
	if err := s.needOwner(ctx); err != nil {
		return nil, err
	}
	uid, err := userOrCaller(ctx, in.GetUid())
	if err != nil {
		return nil, err
	}
	terms := account.Terms{Label: in.GetLabel(), Apps: numbers[id.App](in.GetApps())}
	if terms.Networks, err = place.ParseNetworks("networks", in.GetNetworks()); err != nil {
		return nil, err
	}
	if terms.ExpiresAt, err = timeOf("expire_time", in.GetExpireTime()); err != nil {
		return nil, err
	}
	credential, jwt, err := s.Credentials.Create(ctx, uid, terms)
	if err != nil {
		return nil, err
	}
	return &pb.CreateCredentialResponse{Credential: s.credentialMessage(credential), Jwt: jwt}, nil
}

func (s credentialServer) GetCredential(ctx context.Context, in *pb.GetCredentialRequest) (*pb.GetCredentialResponse, error) {
	credential, err := s.credential(ctx, in.GetId())
	if err != nil {
		return nil, err
	}
	return &pb.GetCredentialResponse{Credential: s.credentialMessage(credential)}, nil
}

func (s credentialServer) ListCredentials(ctx context.Context, in *pb.ListCredentialsRequest) (*pb.ListCredentialsResponse, error) {
	uid, err := userOrCaller(ctx, in.GetUid())
	if err != nil {
		return nil, err
	}
	if uid != callOf(ctx).user.User {
		if err := s.needOwner(ctx); err != nil {
			return nil, err
		}
	}
	p, err := pageOf(in, id.ParseCredential)
	if err != nil {
		return nil, err
	}
	if _, err := s.Users.Stored(ctx, uid); err != nil {
		return nil, err
	}
	credentials, err := s.Credentials.Of(ctx, uid)
	credentials, next := within(p, credentials, func(c *account.Credential) id.Credential { return c.ID })
	return &pb.ListCredentialsResponse{Credentials: convert(credentials, s.credentialMessage), NextPageToken: next}, err
}

func (s credentialServer) RevokeCredential(ctx context.Context, in *pb.RevokeCredentialRequest) (*pb.RevokeCredentialResponse, error) {
	credential, err := s.credential(ctx, in.GetId())
	if err != nil {
		return nil, err
	}
	return &pb.RevokeCredentialResponse{}, s.Credentials.Revoke(ctx, credential.ID)
}

// credential returns a credential to its owner or an admin. Anyone else cannot tell whether it exists.
func (s credentialServer) credential(ctx context.Context, text string) (credential *account.Credential, err error) {
	credentialID, err := id.ParseCredential(text)
	if err == nil {
		credential, err = s.Credentials.Get(ctx, credentialID)
	}
	if err != nil || credential.User != callOf(ctx).user.User {
		if err := s.needOwner(ctx); err != nil {
			return nil, err
		}
	}
	return credential, err
}

func userOrCaller(ctx context.Context, uid string) (id.User, error) {
	if uid == "" {
		return callOf(ctx).user.User, nil
	}
	return id.ParseUser(uid)
}

func (a *API) credentialMessage(c *account.Credential) *pb.Credential {
	return &pb.Credential{
		Id: string(c.ID), Uid: c.User.String(), Label: c.Label, Apps: numbers[int32](c.Apps),
		Networks: convert(c.Networks, netip.Prefix.String), State: stateOf(c.CheckLive(a.Now())),
		CreateTime: timestamp(c.CreatedAt), ExpireTime: timestamp(c.ExpiresAt), LastUseTime: timestamp(c.LastUsedAt),
	}
}
