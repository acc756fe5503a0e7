package redisstore

import (
	"context"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/sallyport-sso/sallyport/internal/ratelimit"
)

// Add implements [ratelimit.Counters]. A retry after a lost reply may count an event twice, which is harmless.
func (l *Ledger) Add(ctx context.Context, delta int64, counters ...ratelimit.Counter) ([]ratelimit.Count, error) {
	now := l.now().UnixMilli()
	call := func(run func(context.Context, redis.Scripter, []string, ...any) *redis.Cmd, on redis.Scripter, c ratelimit.Counter) *redis.Cmd {
		return run(ctx, on, []string{prefix + "c:" + c.Key}, now, delta, c.Window.Milliseconds())
	}
	pipeline, replies := l.client.Pipeline(), make([]*redis.Cmd, len(counters))
	for i, counter := range counters {
		replies[i] = call(l.count.EvalSha, pipeline, counter)
	}
	_, _ = pipeline.Exec(ctx) // Each reply carries its own error.

	counts := make([]ratelimit.Count, len(counters))
	for i, reply := range replies {
		if redis.HasErrorPrefix(reply.Err(), "NOSCRIPT") { // A script cannot load itself inside a pipeline.
			reply = call(l.count.Eval, l.client, counters[i])
		}
		values, err := reply.Int64Slice()
		if err != nil {
			return nil, err
		}
		counts[i] = ratelimit.Count{Events: values[0], ResetIn: time.Duration(values[1]) * time.Millisecond}
	}
	return counts, nil
}

// SpendOnce implements [session.Ledger].
func (l *Ledger) SpendOnce(ctx context.Context, key, writeID string, remember time.Duration) (bool, error) {
	return l.spend.Run(ctx, l.client, []string{prefix + "o:" + key}, l.now().UnixMilli(), writeID, remember.Milliseconds()).Bool()
}
