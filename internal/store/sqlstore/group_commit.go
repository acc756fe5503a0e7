package sqlstore

import (
	"context"
	"errors"
	"fmt"
)

const maxGroup = 256

// committer lets the writes that arrive during one sync share the next.
type committer struct {
	db      *database
	queue   chan groupedWrite
	stop    chan struct{}
	stopped chan struct{}
	// pending belongs to the goroutine that commits.
	pending []func()
}

type groupedWrite struct {
	// run's error is a fault, and fails the whole group.
	run  func(context.Context) error
	done chan error
}

func startCommitter(db *database) *committer {
	c := &committer{db: db, queue: make(chan groupedWrite), stop: make(chan struct{}), stopped: make(chan struct{})}
	go c.loop()
	return c
}

// write returns once run's changes are durable. If it returns an error, run may still be going.
func (c *committer) write(ctx context.Context, run func(context.Context) error) error {
	w := groupedWrite{run, make(chan error, 1)}
	select {
	case c.queue <- w:
	case <-c.stop:
		return errors.New("the ledger is closed")
	case <-ctx.Done():
		return fmt.Errorf("wait to write: %w", ctx.Err())
	}
	select {
	case err := <-w.done:
		return err
	case <-ctx.Done():
		return fmt.Errorf("wait for a commit: %w", ctx.Err())
	}
}

// afterwards, called from a write, runs fn once its group has ended and before any of them is answered.
func (c *committer) afterwards(fn func()) { c.pending = append(c.pending, fn) }

func (c *committer) loop() {
	defer close(c.stopped)
	for {
		select {
		case first := <-c.queue:
			c.commit(first)
		case <-c.stop:
			return
		}
	}
}

func (c *committer) commit(first groupedWrite) {
	group := []groupedWrite{first}
	err := c.db.atomically(context.Background(), func(ctx context.Context) error {
		for i := 0; i < len(group); i++ {
			if err := group[i].run(ctx); err != nil {
				return err
			}
			if len(group) < maxGroup {
				select {
				case next := <-c.queue:
					group = append(group, next)
				default:
				}
			}
		}
		return nil
	})
	for _, fn := range c.pending {
		fn()
	}
	c.pending = c.pending[:0]
	for _, w := range group {
		w.done <- err
	}
}

func (c *committer) close() {
	close(c.stop)
	<-c.stopped
}
