package rpc

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

// Local is a client connection that calls the services in process. Unlike the gateway's own in-process mode it runs
// the interceptor, and unlike a loopback dial it encodes nothing.
type Local struct {
	*API
	methods map[string]localMethod
}

type localMethod struct {
	server  any
	handler grpc.MethodHandler
}

// NewLocal returns a connection to every service of an API.
func NewLocal(api *API) *Local {
	l := &Local{API: api, methods: map[string]localMethod{}}
	api.Register(l)
	return l
}

// RegisterService implements [grpc.ServiceRegistrar].
func (l *Local) RegisterService(service *grpc.ServiceDesc, server any) {
	for _, method := range service.Methods {
		l.methods["/"+service.ServiceName+"/"+method.MethodName] = localMethod{server, method.Handler}
	}
}

// Invoke implements [grpc.ClientConnInterface].
func (l *Local) Invoke(ctx context.Context, name string, request, reply any, _ ...grpc.CallOption) error {
	method, ok := l.methods[name]
	if !ok {
		return status.Errorf(codes.Unimplemented, "there is no method %s", name)
	}
	decode := func(into any) error {
		proto.Merge(into.(proto.Message), request.(proto.Message))
		return nil
	}
	result, err := method.handler(method.server, ctx, decode, l.Intercept)
	if err != nil {
		return err
	}
	proto.Merge(reply.(proto.Message), result.(proto.Message))
	return nil
}

// NewStream implements [grpc.ClientConnInterface].
func (l *Local) NewStream(context.Context, *grpc.StreamDesc, string, ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, status.Error(codes.Unimplemented, "the one stream is served in process by Watch")
}
