// Package redisstore keeps the ledger in Redis.
//
// Every key starts with "sp1:", the format's version, and expires. A user's keys share a hash tag, their shard, so
// one script can span a chain in a Cluster.
//
//	sp1:{shard}:s:SID   hash: v version, w last write id, d data, k keep until, r revoked,
//	                          n replays, t last replay time, a last replay address
//	sp1:{shard}:u:UID   sorted set of the user's session ids, scored by keep until
//	sp1:{shard}:w       written only to wait for replicas
//	sp1:c:KEY           hash: n events, k end of the window
//	sp1:o:KEY           hash of something spent: w write id, k keep until
package redisstore

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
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
	steps                          *batcher
	waitFor                        int
	now                            func() time.Time
	save, load, mark, count, spend *redis.Script
}

// Open connects to the Redis at a URL.
func Open(ctx context.Context, config Config, now func() time.Time) (*Ledger, error) {
	client, err := connect(config)
	if err != nil {
		return nil, fmt.Errorf("the Redis URL: %w", err)
	}
	client.AddHook(bounded{})
	if err := client.Ping(ctx).Err(); err != nil {
		return nil, errors.Join(fmt.Errorf("reach Redis: %w", err), client.Close())
	}
	return &Ledger{
		client: client, steps: startBatcher(client), now: now, waitFor: config.WaitFor,
		save: redis.NewScript(saveSource), load: redis.NewScript(loadSource),
		mark: redis.NewScript(markSource), count: redis.NewScript(countSource), spend: redis.NewScript(spendSource),
	}, nil
}

// Close drops the connections.
func (l *Ledger) Close() error {
	defer l.steps.close()
	return l.client.Close()
}

// Ping reports whether Redis answers.
func (l *Ledger) Ping(ctx context.Context) error { return l.client.Ping(ctx).Err() }

// Prune has nothing to do: Redis expires keys by itself.
func (l *Ledger) Prune(context.Context, time.Time) error { return nil }

// bounded gives each step a deadline, so that a hung Redis gives a prompt error.
type bounded struct{}

func (bounded) DialHook(next redis.DialHook) redis.DialHook { return next }

func (bounded) ProcessHook(next redis.ProcessHook) redis.ProcessHook { return withDeadline(next) }

func (bounded) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return withDeadline(next)
}

func withDeadline[T any](next func(context.Context, T) error) func(context.Context, T) error {
	return func(ctx context.Context, commands T) error {
		ctx, cancel := context.WithTimeout(ctx, stepTimeout)
		defer cancel()
		return next(ctx, commands)
	}
}
