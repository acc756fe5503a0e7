package rpc

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/wire"
)

const (
	// MaxRequestBytes is the limit on a request's body or message.
	MaxRequestBytes = 64 << 10
	// MaxBulkBytes is that limit for a schema or a batch of an import.
	MaxBulkBytes = 1 << 20
	callTimeout  = 30 * time.Second
	ownMethods   = "/sallyport.v1."
)

// Intercept is the path of every unary call.
func (a *API) Intercept(ctx context.Context, request any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (reply any, err error) {
	if !strings.HasPrefix(info.FullMethod, ownMethods) {
		return handler(ctx, request) // The health service.
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	err = a.observe(ctx, info.FullMethod, func(ctx context.Context) (err error) {
		if err := checkSize(ctx, request); err != nil {
			return err
		}
		if err := a.admit(ctx, request); err != nil {
			return err
		}
		reply, err = handler(ctx, request)
		return err
	})
	if err != nil {
		return nil, err
	}
	return reply, nil
}

// observe finds out who is calling, runs a call or a stream, logs it, and keeps the cause of a fault from the caller.
func (a *API) observe(ctx context.Context, method string, run func(context.Context) error) (err error) {
	began, c := time.Now(), a.newCall(ctx, method)
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("panic: %v\n%s", problem, debug.Stack())
		}
		var refused *refusal.Error
		if err != nil {
			refused = refusal.From(err)
			err = wire.Error(refused)
		}
		a.log(ctx, c, method, began, refused)
	}()
	return run(context.WithValue(audit.From(ctx, c.address), callKey{}, c))
}

// checkSize holds a gRPC message to the limit that the gateway has held a body to.
func checkSize(ctx context.Context, request any) error {
	switch request.(type) {
	case *pb.MetaSchemaRequest, *pb.ImportUsersRequest, *pb.ImportAssignmentsRequest:
		return nil
	}
	if callOf(ctx).transport == "grpc" && proto.Size(request.(proto.Message)) > MaxRequestBytes {
		return refusal.Newf(refusal.TooLarge, "a request has at most %d KiB", MaxRequestBytes>>10)
	}
	return nil
}

// log leaves out a refusal's message, which may quote what the caller sent.
func (a *API) log(ctx context.Context, c *call, method string, began time.Time, refused *refusal.Error) {
	level, attrs := slog.LevelInfo, make([]slog.Attr, 0, 8)
	attrs = append(attrs,
		slog.String("method", strings.TrimPrefix(method, ownMethods)),
		slog.String("transport", c.transport),
		slog.String("address", c.address.String()),
		slog.Duration("took", time.Since(began)))
	if c.user != nil {
		attrs = append(attrs, slog.String("uid", c.user.User.String()))
	}
	if refused != nil {
		attrs = append(attrs, slog.String("reason", string(refused.Reason)))
		if refused.Cause != nil {
			level, attrs = slog.LevelError, append(attrs, slog.String("error", refused.Cause.Error()))
		}
	}
	a.Logger.LogAttrs(ctx, level, "call", attrs...)
}
