package place_test

import (
	"bytes"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"testing"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/sallyport-sso/sallyport/internal/node/nodetest"
	"github.com/sallyport-sso/sallyport/internal/place"
)

func TestAPlaceIsACountryOrElseANetwork(t *testing.T) {
	tree, err := mmdbwriter.New(mmdbwriter.Options{IncludeReservedNetworks: true})
	nodetest.Check(t, err)
	_, network, _ := net.ParseCIDR("192.0.2.0/24")
	nodetest.Check(t, tree.Insert(network, mmdbtype.Map{"country": mmdbtype.Map{"iso_code": mmdbtype.String("SE")}}))
	var database bytes.Buffer
	_, err = tree.WriteTo(&database)
	nodetest.Check(t, err)
	path := filepath.Join(t.TempDir(), "countries.mmdb")
	nodetest.Check(t, os.WriteFile(path, database.Bytes(), 0o600))

	finder, err := place.Open(path)
	nodetest.Check(t, err)
	for address, want := range map[string]string{"192.0.2.9": "SE", "198.51.100.9": "198.51.100.0/24", "2001:db8:1:2::9": "2001:db8:1::/48"} {
		if got := finder.Of(netip.MustParseAddr(address)); got != want {
			t.Errorf("%s is in %s, want %s", address, got, want)
		}
	}
}
