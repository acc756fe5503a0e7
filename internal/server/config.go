package server

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"time"

	"github.com/sallyport-sso/sallyport/internal/datadir"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Config is everything that "serve" can be told.
type Config struct {
	Data datadir.Dir
	// RedisURL, if set, moves the ledger to Redis.
	RedisURL string
	// MasterKeyFile is the data folder's own if empty.
	MasterKeyFile string
	GeoIPFile     string

	HTTPAddr string
	GRPCAddr string
	// PublicURL is the HTTP listener's own address if empty.
	PublicURL      string
	TrustedProxies []netip.Prefix

	UnboundTTL time.Duration
	AccessTTL  time.Duration
	HandoffTTL time.Duration
	RefreshTTL time.Duration
	ChainTTL   time.Duration
	GrantRate  int
	ClientRate int

	// Now is the clock.
	Now func() time.Time
}

// Defaults returns the settings of a server that is told nothing.
func Defaults() Config {
	const day = 24 * time.Hour
	return Config{
		Data: datadir.Default, HTTPAddr: "127.0.0.1:8080", GRPCAddr: "127.0.0.1:9090",
		UnboundTTL: 120 * time.Second, AccessTTL: time.Hour, HandoffTTL: day, RefreshTTL: 7 * day, ChainTTL: 90 * day,
		GrantRate: 60, ClientRate: 6000, Now: time.Now,
	}
}

// validate reports every mistake at once.
func (c *Config) validate() error {
	var mistakes []error
	check := func(ok bool, format string, args ...any) {
		if !ok {
			mistakes = append(mistakes, fmt.Errorf(format, args...))
		}
	}
	address := func(flag, value string) {
		_, _, err := net.SplitHostPort(value)
		check(err == nil, "--%s must be HOST:PORT, not %q", flag, value)
	}
	lifetime := func(flag string, value, most time.Duration) {
		check(value >= time.Second && value <= most, "--%s must be between 1s and %.0fh, not %s", flag, most.Hours(), value)
	}
	check(c.Data != "", "--data must name a folder")
	address("http-addr", c.HTTPAddr)
	address("grpc-addr", c.GRPCAddr)
	check(c.PublicURL == "" || isOrigin(c.PublicURL), "--public-url must be like https://sso.example.com, with no path")
	lifetime("unbound-ttl", c.UnboundTTL, time.Hour)
	lifetime("access-ttl", c.AccessTTL, token.MaxLifetime)
	lifetime("handoff-ttl", c.HandoffTTL, token.MaxLifetime)
	lifetime("refresh-ttl", c.RefreshTTL, token.MaxLifetime)
	lifetime("chain-ttl", c.ChainTTL, 10*365*24*time.Hour)
	check(c.GrantRate > 0, "--grant-rate must be 1 or more")
	check(c.ClientRate > 0, "--client-rate must be 1 or more")
	return errors.Join(mistakes...)
}

func isOrigin(text string) bool {
	u, err := url.Parse(text)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" {
		return false
	}
	origin := u.Scheme + "://" + u.Host
	return text == origin || text == origin+"/"
}
