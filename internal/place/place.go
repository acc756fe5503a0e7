// Package place says roughly where an address is.
package place

import (
	"fmt"
	"net/netip"
	"os"

	"github.com/oschwald/maxminddb-golang/v2"
)

// Finder names places. Its zero value knows only networks.
type Finder struct {
	countries *maxminddb.Reader
}

// Open returns a finder that knows countries from a MaxMind database. The file is read whole, so an updater may
// overwrite it while the server runs.
func Open(path string) (Finder, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return Finder{}, fmt.Errorf("read the GeoIP database: %w", err)
	}
	countries, err := maxminddb.OpenBytes(content)
	if err != nil {
		return Finder{}, fmt.Errorf("%s is not a MaxMind database (.mmdb): %w", path, err)
	}
	return Finder{countries}, nil
}

// Of returns the address's country code, or else its /24 or /48 network.
func (f Finder) Of(address netip.Addr) string {
	if f.countries != nil {
		var country string
		if f.countries.Lookup(address).DecodePath(&country, "country", "iso_code") == nil && country != "" {
			return country
		}
	}
	return network(address, 24, 48).String()
}

// Subscriber is the network that one customer of a provider holds: an IPv4 address, or an IPv6 /64.
func Subscriber(address netip.Addr) netip.Prefix { return network(address, 32, 64) }

func network(address netip.Addr, bitsV4, bitsV6 int) netip.Prefix {
	bits := bitsV6
	if address.Is4() {
		bits = bitsV4
	}
	return netip.PrefixFrom(address, bits).Masked()
}
