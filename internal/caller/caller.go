// Package caller reads who is calling from a request, the same way for every transport.
package caller

import (
	"encoding/base64"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// Headers gives the values of an HTTP header or of a gRPC metadata key.
type Headers func(name string) []string

// One returns a header's value. One that is given twice is ambiguous, and counts as absent.
func (h Headers) One(name string) string {
	if values := h(name); len(values) == 1 {
		return strings.TrimSpace(values[0])
	}
	return ""
}

// Authorization returns what follows a scheme, in any letter case, in the Authorization header.
func (h Headers) Authorization(scheme string) (string, bool) {
	given, value, _ := strings.Cut(h.One("Authorization"), " ")
	if !strings.EqualFold(given, scheme) {
		return "", false
	}
	return strings.TrimSpace(value), true
}

// Address is the socket's peer or, behind trusted proxies, the rightmost address in X-Forwarded-For that is not one
// of them. Whatever stands further left was written by the client.
func Address(peer string, headers Headers, trusted []netip.Prefix) netip.Addr {
	address, _ := parseAddress(peer)
	isTrusted := func() bool {
		return slices.ContainsFunc(trusted, func(proxy netip.Prefix) bool { return proxy.Contains(address) })
	}
	if !isTrusted() {
		return address
	}
	for _, text := range slices.Backward(strings.Split(strings.Join(headers("X-Forwarded-For"), ","), ",")) {
		hop, ok := parseAddress(strings.TrimSpace(text))
		if !ok {
			break
		}
		if address = hop; !isTrusted() {
			break
		}
	}
	return address
}

func parseAddress(text string) (netip.Addr, bool) {
	withPort, err := netip.ParseAddrPort(text)
	address := withPort.Addr()
	if err != nil {
		address, err = netip.ParseAddr(strings.Trim(text, "[]"))
	}
	return address.Unmap().WithZone(""), err == nil
}

// Client returns the ways to read how an application named itself, in Basic or in the request's own fields.
// RFC 6749 form-encodes the two halves of Basic and many clients do not, so both readings are given.
func Client(headers Headers, clientID, secret string) ([]account.ClientAuth, error) {
	clientID = strings.TrimSpace(clientID)
	encoded, isBasic := headers.Authorization("Basic")
	if !isBasic {
		if clientID == "" {
			return nil, nil
		}
		return []account.ClientAuth{{ClientID: clientID, Secret: secret}}, nil
	}
	decoded, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
	basicID, basicSecret, found := strings.Cut(string(decoded), ":")
	if err != nil || !found {
		return nil, refusal.New(refusal.ClientInvalid, "Basic must hold client_id:client_secret in base64")
	}
	readings := []account.ClientAuth{{ClientID: basicID, Secret: basicSecret}}
	unescapedID, errID := url.QueryUnescape(basicID)
	unescapedSecret, errSecret := url.QueryUnescape(basicSecret)
	if unescaped := (account.ClientAuth{ClientID: unescapedID, Secret: unescapedSecret}); errID == nil && errSecret == nil && unescaped != readings[0] {
		readings = append(readings, unescaped)
	}
	readings = slices.DeleteFunc(readings, func(r account.ClientAuth) bool {
		return (clientID != "" && r.ClientID != clientID) || (secret != "" && r.Secret != secret)
	})
	if len(readings) == 0 {
		return nil, refusal.New(refusal.InvalidArgument, "Basic and the body name different clients or secrets")
	}
	return readings, nil
}
