package server

import (
	"errors"
	"fmt"
	"net"

	"github.com/sallyport-sso/sallyport/internal/node"
)

// Config is everything that "serve" can be told. An empty PublicURL means the HTTP listener's own address.
type Config struct {
	node.Config
	HTTPAddr string
	GRPCAddr string
}

// Defaults returns the settings of a server that is told nothing.
func Defaults() Config {
	return Config{Config: node.Defaults(), HTTPAddr: "127.0.0.1:8080", GRPCAddr: "127.0.0.1:9090"}
}

// validate reports every mistake at once.
func (c *Config) validate() error {
	return errors.Join(checkAddress("http-addr", c.HTTPAddr), checkAddress("grpc-addr", c.GRPCAddr), c.Validate())
}

func checkAddress(flag, value string) error {
	if _, _, err := net.SplitHostPort(value); err != nil {
		return fmt.Errorf("--%s must be HOST:PORT, not %q", flag, value)
	}
	return nil
}
