package audit

import (
	"context"
	"time"

	"github.com/sallyport-sso/sallyport/internal/change"
)

// Books is what every change to the directory is entered in.
type Books struct {
	Log   *change.Log
	Audit *Trail
	Now   func() time.Time
}

// Publish enters a change in the audit log and tells every node of it, in the commit that ctx belongs to or else in
// one of its own.
func (b Books) Publish(ctx context.Context, event Event, entries ...change.Entry) error {
	return b.Log.Commit(ctx, func(ctx context.Context) error {
		if err := b.Audit.Record(ctx, event); err != nil {
			return err
		}
		return b.Log.Append(ctx, entries...)
	})
}
