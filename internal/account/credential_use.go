package account

import (
	"context"
	"sync"
	"time"

	"github.com/sallyport-sso/sallyport/internal/id"
)

// maxUnwrittenUses bounds the memory of a node that cannot write. Past it, a credential's last use is a little old.
const maxUnwrittenUses = 100_000

// uses are the times at which credentials were used, until they are written. Writing each at once would make every
// such grant wait for the directory.
type uses struct {
	mu sync.Mutex
	at map[id.Credential]time.Time
}

// NoteUse records that a credential was used, at most once a minute.
func (c *Credentials) NoteUse(credential *Credential) {
	now := c.Now()
	if now.Sub(credential.LastUsedAt) < time.Minute {
		return
	}
	c.uses.mu.Lock()
	defer c.uses.mu.Unlock()
	if c.uses.at == nil {
		c.uses.at = map[id.Credential]time.Time{}
	}
	if len(c.uses.at) < maxUnwrittenUses {
		c.uses.at[credential.ID] = now
	}
}

// WriteUses writes the uses noted since the last time.
func (c *Credentials) WriteUses(ctx context.Context) error {
	c.uses.mu.Lock()
	noted := c.uses.at
	c.uses.at = nil
	c.uses.mu.Unlock()
	if len(noted) == 0 {
		return nil
	}
	return c.Log.Commit(ctx, func(ctx context.Context) error {
		for credential, at := range noted {
			if err := c.Store.MarkCredentialUsed(ctx, credential, at); err != nil {
				return err
			}
		}
		return nil
	})
}

// LastUse is when a credential was last used, as far as this node knows.
func (c *Credentials) LastUse(credential *Credential) time.Time {
	c.uses.mu.Lock()
	defer c.uses.mu.Unlock()
	if at, noted := c.uses.at[credential.ID]; noted {
		return at
	}
	return credential.LastUsedAt
}
