package server

import (
	"context"
	"fmt"
	"net"
)

// listeners are a server's ports. The last three may be nil.
type listeners struct {
	http, grpc, admin, metrics net.Listener
	// local serves the command line on this machine in plain text, since no certificate is likely to name 127.0.0.1.
	local net.Listener
}

func (s *Server) listen(ctx context.Context, config *Config) (l listeners, err error) {
	open := func(flag, address string) net.Listener {
		if address == "" || err != nil {
			return nil
		}
		listener, failure := new(net.ListenConfig).Listen(ctx, "tcp", address)
		if failure != nil {
			err = fmt.Errorf("%w; choose another address with --%s", failure, flag)
			return nil
		}
		s.closers = append(s.closers, func() error {
			_ = listener.Close() // A server that used it has closed it already.
			return nil
		})
		return listener
	}
	l.http, l.grpc = open("http-addr", config.HTTPAddr), open("grpc-addr", config.GRPCAddr)
	l.admin, l.metrics = open("admin-addr", config.AdminAddr), open("metrics-addr", config.MetricsAddr)
	if config.TLSCert != "" {
		l.local = open("tls-cert", "127.0.0.1:0")
	}
	return l, err
}

// dialable is an address at which this machine reaches a listener.
func dialable(listener net.Listener) string {
	address := *listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return address.String()
}
