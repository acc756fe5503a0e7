package rpc

import (
	"context"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/permission"
)

type roleServer struct {
	pb.UnimplementedRoleServiceServer
	*API
}

func (s roleServer) GrantRole(ctx context.Context, in *pb.GrantRoleRequest) (*pb.GrantRoleResponse, error) {
	uid, err := id.ParseUser(in.GetUid())
	if err != nil {
		return nil, err
	}
	return &pb.GrantRoleResponse{}, s.Roles.Grant(ctx, permission.Assignment{App: id.App(in.GetAppId()), User: uid, Role: in.GetRole()})
}

func (s roleServer) RevokeRole(ctx context.Context, in *pb.RevokeRoleRequest) (*pb.RevokeRoleResponse, error) {
	uid, err := id.ParseUser(in.GetUid())
	if err != nil {
		return nil, err
	}
	return &pb.RevokeRoleResponse{}, s.Roles.Revoke(ctx, id.App(in.GetAppId()), uid, in.GetRole())
}
