package verify

import (
	"cmp"
	"errors"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"
)

// Config says which server to trust, and for which application. Only the server and a way to sign in are needed.
type Config struct {
	// Server is Sallyport's URL.
	Server string
	// ClientID and ClientSecret are those of the service's application, which needs the client_credentials grant.
	ClientID, ClientSecret string
	// ServiceToken is a predefined service token, in place of the two above.
	ServiceToken string

	// MaxSilence is how long the feed may be quiet before every token is refused with [ErrUnavailable].
	// The default is 15 seconds; the server sends a heartbeat each second.
	MaxSilence time.Duration
	// CarryOn goes on accepting tokens past MaxSilence, at the risk of missing a revocation.
	CarryOn bool
	// PermissionWindow is how old an answer [Require] may act on, whether from a token or from the server.
	// The default is 5 minutes. A negative one asks the server every time.
	PermissionWindow time.Duration
	// Leeway allows for clocks that differ when a token expires. The default is 5 seconds, and the most is a minute.
	Leeway time.Duration

	// TrustedProxies are those whose X-Forwarded-For is believed.
	TrustedProxies []netip.Prefix
	// PublicURL is how clients reach this service, such as https://game.example.com. A DPoP proof must name it.
	// Left empty, the request's own Host is believed, so a proof made for another service could be passed on here.
	PublicURL string

	// HTTPClient reaches the server. Its Timeout is not applied to the feed.
	HTTPClient *http.Client
	// Logger is told when the feed is lost and regained. The default is [slog.Default].
	Logger *slog.Logger
}

func (c *Config) complete() error {
	c.Server, c.PublicURL = strings.TrimSuffix(c.Server, "/"), strings.TrimSuffix(c.PublicURL, "/")
	c.ServiceToken = strings.TrimSpace(c.ServiceToken)
	c.MaxSilence = cmp.Or(c.MaxSilence, 15*time.Second)
	c.PermissionWindow = cmp.Or(c.PermissionWindow, 5*time.Minute)
	c.Leeway = cmp.Or(c.Leeway, 5*time.Second)
	c.Logger = cmp.Or(c.Logger, slog.Default())

	var mistakes []error
	if u, err := url.Parse(c.Server); err != nil || u.Host == "" || (u.Scheme != "https" && u.Scheme != "http") {
		mistakes = append(mistakes, errors.New("verify: Server must be a URL such as https://sso.example.com"))
	}
	if (c.ServiceToken == "") == (c.ClientID == "" || c.ClientSecret == "") {
		mistakes = append(mistakes, errors.New("verify: give either ClientID and ClientSecret, or ServiceToken"))
	}
	if c.MaxSilence < 2*time.Second {
		mistakes = append(mistakes, errors.New("verify: MaxSilence must be 2 seconds or more, to span a heartbeat"))
	}
	if c.Leeway > time.Minute {
		mistakes = append(mistakes, errors.New("verify: Leeway must be a minute or less"))
	}
	return errors.Join(mistakes...)
}
