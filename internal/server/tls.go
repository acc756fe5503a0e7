package server

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"
)

const certificateRecheck = time.Second

// certificate is a pair of files, read again when a handshake comes and they have not been for a second.
type certificate struct {
	certFile, keyFile string
	logger            *slog.Logger

	mu      sync.Mutex
	current tls.Certificate
	readAt  time.Time
	failing bool
}

// tlsConfigs returns those of the HTTP and the gRPC port, or nil for plain text.
func tlsConfigs(config *Config, logger *slog.Logger) (forHTTP, forGRPC *tls.Config, err error) {
	if config.TLSCert == "" {
		return nil, nil, nil
	}
	c := &certificate{certFile: config.TLSCert, keyFile: config.TLSKey, logger: logger}
	if c.current, err = tls.LoadX509KeyPair(c.certFile, c.keyFile); err != nil {
		return nil, nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	forHTTP = &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: c.get}
	if forGRPC = forHTTP.Clone(); config.GRPCClientCA == "" {
		return forHTTP, forGRPC, nil
	}
	authorities, err := os.ReadFile(config.GRPCClientCA)
	forGRPC.ClientAuth, forGRPC.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
	if err != nil || !forGRPC.ClientCAs.AppendCertsFromPEM(authorities) {
		return nil, nil, errors.Join(fmt.Errorf("--grpc-client-ca: %s gives no PEM certificate", config.GRPCClientCA), err)
	}
	return forHTTP, forGRPC, nil
}

// get keeps to the last good pair while the files are missing, or one has been replaced and the other not yet.
func (c *certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.readAt) >= certificateRecheck {
		pair, err := tls.LoadX509KeyPair(c.certFile, c.keyFile)
		if err == nil {
			c.current = pair
		} else if !c.failing {
			c.logger.Warn("the TLS certificate cannot be read again; the old one stays in use", "error", err)
		}
		c.readAt, c.failing = time.Now(), err != nil
	}
	return new(c.current), nil
}
