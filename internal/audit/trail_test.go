package audit_test

import (
	"testing"
	"time"

	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/node"
	"github.com/sallyport-sso/sallyport/internal/node/nodetest"
)

func TestAFloodIsCappedAndCountedAndOldEventsExpire(t *testing.T) {
	n := nodetest.Open(t, func(c *node.Config) { c.KeyRotation = 0 })
	list := func(action string) []audit.Entry {
		entries, err := n.Audit.List(t.Context(), audit.Filter{Action: action}, 10_000)
		nodetest.Check(t, err)
		return entries
	}
	for range 5000 {
		n.Audit.Note(t.Context(), audit.Event{Action: "signin.wrong_password"})
	}
	nodetest.Check(t, n.Audit.Flush(t.Context()))
	nodetest.Check(t, n.Audit.Flush(t.Context()))
	if kept, drops := list("signin"), list("audit.drop"); len(kept) != 200 || len(drops) != 1 || drops[0].After != `{"events":4800}` {
		t.Fatalf("%d were kept, and the drops are %v", len(kept), drops)
	}

	n.Advance(n.Config.AuditRetention)
	before := len(list(""))
	n.Advance(time.Second)
	if after := len(list("")); before == 0 || after != 0 {
		t.Fatalf("%d events at the end of the retention, and %d after it", before, after)
	}
}
