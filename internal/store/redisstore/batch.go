package redisstore

import (
	"context"
	"errors"

	"github.com/redis/go-redis/v9"
)

const maxBatch = 256

// scriptCall is one run of a script.
type scriptCall struct {
	script *redis.Script
	keys   []string
	args   []any
}

// batcher lets the steps that arrive during one round trip share the next. That saves both sides most of their system
// calls, and Redis most of its syncs.
type batcher struct {
	client redis.UniversalClient
	// queue is nil for a Cluster, where one node that hangs would hold up the steps of all the others.
	queue   chan *step
	stop    context.CancelFunc
	stopped chan struct{}
}

type step struct {
	ctx     context.Context
	calls   []scriptCall
	replies []*redis.Cmd
	done    chan struct{}
}

func startBatcher(client redis.UniversalClient) *batcher {
	ctx, stop := context.WithCancel(context.Background())
	b := &batcher{client: client, stop: stop, stopped: make(chan struct{})}
	if _, isCluster := client.(*redis.ClusterClient); !isCluster {
		b.queue = make(chan *step, maxBatch)
	}
	go b.loop(ctx)
	return b
}

func (b *batcher) close() {
	b.stop()
	<-b.stopped
}

// run makes some calls in one round trip, and returns their replies, or the first error.
func (b *batcher) run(ctx context.Context, calls ...scriptCall) ([]*redis.Cmd, error) {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	s := &step{ctx: ctx, calls: calls, done: make(chan struct{})}
	if b.queue == nil {
		b.send(ctx, []*step{s})
	} else if err := b.await(s); err != nil {
		return nil, err
	}
	for i, call := range calls {
		// A pipeline neither loads a script nor retries through a failover or a reshard. A call on its own does.
		if _, fromRedis := errors.AsType[redis.Error](s.replies[i].Err()); fromRedis {
			s.replies[i] = call.script.Run(ctx, b.client, call.keys, call.args...)
		}
		if err := s.replies[i].Err(); err != nil {
			return nil, err
		}
	}
	return s.replies, nil
}

func (b *batcher) await(s *step) error {
	select {
	case b.queue <- s:
	case <-s.ctx.Done():
		return s.ctx.Err()
	}
	select {
	case <-s.done:
		return nil
	case <-s.ctx.Done():
		return s.ctx.Err()
	}
}

func (b *batcher) loop(ctx context.Context) {
	defer close(b.stopped)
	for steps := make([]*step, 0, maxBatch); ; clear(steps) {
		select {
		case first := <-b.queue:
			for steps = append(steps[:0], first); len(b.queue) > 0 && len(steps) < maxBatch; {
				steps = append(steps, <-b.queue)
			}
			b.send(ctx, steps)
		case <-ctx.Done():
			return
		}
	}
}

func (b *batcher) send(ctx context.Context, steps []*step) {
	pipeline := b.client.Pipeline()
	for _, s := range steps {
		if b.queue != nil && s.ctx.Err() != nil { // Its caller has been told that it failed, so it must not spend anything.
			continue
		}
		defer close(s.done)
		for _, call := range s.calls {
			s.replies = append(s.replies, call.script.EvalSha(ctx, pipeline, call.keys, call.args...))
		}
	}
	_, _ = pipeline.Exec(ctx) // Each reply carries its own error.
}

// one is run for a single call. Its reply carries any error.
func (b *batcher) one(ctx context.Context, script *redis.Script, keys []string, args ...any) *redis.Cmd {
	replies, err := b.run(ctx, scriptCall{script, keys, args})
	if err != nil {
		return redis.NewCmdResult(nil, err)
	}
	return replies[0]
}
