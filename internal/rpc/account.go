package rpc

import (
	"context"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/id"
)

type accountServer struct {
	pb.UnimplementedAccountServiceServer
	*API
}

func (s accountServer) ChangePassword(ctx context.Context, in *pb.ChangePasswordRequest) (*pb.ChangePasswordResponse, error) {
	c := callOf(ctx)
	return &pb.ChangePasswordResponse{}, s.Sessions.ChangePassword(ctx, c.user.User, in.GetCurrentPassword(), in.GetNewPassword(), c.address)
}

func (s accountServer) ListOwnSessions(ctx context.Context, in *pb.ListOwnSessionsRequest) (*pb.ListOwnSessionsResponse, error) {
	sessions, next, err := s.pageOfSessions(ctx, callOf(ctx).user.User, in)
	return &pb.ListOwnSessionsResponse{Sessions: sessions, NextPageToken: next}, err
}

func (s accountServer) EndOwnSession(ctx context.Context, in *pb.EndOwnSessionRequest) (*pb.EndOwnSessionResponse, error) {
	sid, err := id.ParseSession(in.GetSid())
	if err != nil {
		return nil, err
	}
	return &pb.EndOwnSessionResponse{}, s.Sessions.EndOwnSession(ctx, callOf(ctx).user.User, sid)
}
