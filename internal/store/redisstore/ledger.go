// Package redisstore keeps the ledger in Redis.
//
// Every key starts with "sp1:", the format's version, and expires. A user's keys share a hash tag, their shard, so
// one script can span a chain in a Cluster.
//
//	sp1:{shard}:s:SID   hash: v version, w last write id, d data, k keep until, r revoked,
//	                          n replays, t last replay time, a last replay address
//	sp1:{shard}:u:UID   sorted set of the user's session ids, scored by keep until
//	sp1:c:KEY           hash: n events, k end of the window
//	sp1:o:KEY           hash of something spent: w write id, k keep until
package redisstore

import (
	"context"
	_ "embed"
	"time"

	"github.com/redis/go-redis/v9"
)

var (
	//go:embed scripts/save.lua
	saveSource string
	//go:embed scripts/load.lua
	loadSource string
	//go:embed scripts/mark.lua
	markSource string
	//go:embed scripts/count.lua
	countSource string
	//go:embed scripts/spend.lua
	spendSource string
)

const prefix = "sp1:"

// Ledger keeps sessions and rate counters in Redis.
type Ledger struct {
	client                         redis.UniversalClient
	now                            func() time.Time
	save, load, mark, count, spend *redis.Script
}

// Open connects to the Redis at a URL.
func Open(ctx context.Context, url string, now func() time.Time) (*Ledger, error) {
	client, err := connect(ctx, url)
	if err != nil {
		return nil, err
	}
	return &Ledger{
		client: client, now: now,
		save: redis.NewScript(saveSource), load: redis.NewScript(loadSource),
		mark: redis.NewScript(markSource), count: redis.NewScript(countSource), spend: redis.NewScript(spendSource),
	}, nil
}

// Close drops the connections.
func (l *Ledger) Close() error { return l.client.Close() }

// Ping reports whether Redis answers.
func (l *Ledger) Ping(ctx context.Context) error { return l.client.Ping(ctx).Err() }

// Prune has nothing to do: Redis expires keys by itself.
func (l *Ledger) Prune(context.Context, time.Time) error { return nil }
