package server

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/sallyport-sso/sallyport/internal/change"
)

// startChores runs the node's background work until the returned function is called.
func (n *node) startChores(reportHealth func(context.Context) error) (stop func() error) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { n.repeat(ctx, "follow the change log", change.PollInterval, time.Minute, n.log.CatchUp) })
	running.Go(func() { n.repeat(ctx, "prune", time.Minute, time.Minute, n.prune) })
	running.Go(func() { n.repeat(ctx, "check readiness", time.Second, readyTimeout, reportHealth) })
	return func() error {
		cancel()
		running.Wait()
		return nil
	}
}

// repeat runs a chore at an interval. It logs when the chore starts to fail and when it works again.
func (n *node) repeat(ctx context.Context, name string, interval, timeout time.Duration, chore func(context.Context) error) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for failing := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		attempt, cancel := context.WithTimeout(ctx, timeout)
		err := chore(attempt)
		cancel()
		if err != nil && !failing && ctx.Err() == nil {
			n.logger.Error("background work is failing", "work", name, "error", err)
		} else if err == nil && failing {
			n.logger.Info("background work has recovered", "work", name)
		}
		failing = err != nil
	}
}

func (n *node) prune(ctx context.Context) error {
	now := n.config.Now()
	n.revoked.Prune(now)
	return errors.Join(n.directory.Prune(ctx, now), n.ledger.Prune(ctx, now))
}
