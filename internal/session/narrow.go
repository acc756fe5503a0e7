package session

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

func splitScope(scope string) []string { return strings.Fields(scope) }

// userScope returns what an application gets of a user by asking. OpenID Connect's scopes must be asked for by name.
func userScope(app *account.Application, asked string) ([]string, error) {
	if len(splitScope(asked)) == 0 {
		return app.Scopes, nil
	}
	return narrowScope(app.UserScopes(), asked)
}

// narrowScope returns the part of what is allowed that was asked for.
func narrowScope(allowed []string, asked string) ([]string, error) {
	names := splitScope(asked)
	if len(names) == 0 {
		return allowed, nil
	}
	for _, name := range names {
		if !slices.Contains(allowed, name) {
			return nil, refusal.Newf(refusal.ScopeNotAllowed, "the scope %.64q cannot be granted here", name)
		}
	}
	return common(allowed, names), nil
}

// narrowNetworks returns the addresses that both lists admit. An empty list admits all, and callers know of one
// address that is in both.
func narrowNetworks(a, b []netip.Prefix) []netip.Prefix {
	if len(a) == 0 || len(b) == 0 {
		return slices.Concat(a, b)
	}
	var both []netip.Prefix
	for _, x := range a {
		for _, y := range b {
			switch {
			case !x.Overlaps(y):
			case x.Bits() > y.Bits():
				both = append(both, x)
			default:
				both = append(both, y)
			}
		}
	}
	return slices.Compact(both)
}
