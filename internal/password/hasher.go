// Package password hashes and checks passwords, a bounded number at a time.
package password

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const (
	// MaxBytes is the longest password taken anywhere.
	MaxBytes = 1 << 10
	minChars = 8
	// queuePerWorker is about two seconds of work.
	queuePerWorker = 100
)

// Hasher lets only so many hashes run, and only so many wait, so that a flood of sign-ins takes bounded memory.
type Hasher struct {
	workers chan struct{}
	present atomic.Int64
}

// NewHasher returns a hasher that runs this many hashes at once.
func NewHasher(workers int) *Hasher { return &Hasher{workers: make(chan struct{}, workers)} }

// Turn is the right to hash, for as long as the function that was given it runs.
type Turn struct{}

// InTurn waits for a free worker and runs fn. It refuses at once when the queue is full.
func (h *Hasher) InTurn(ctx context.Context, fn func(Turn) error) error {
	defer h.present.Add(-1)
	if h.present.Add(1) > int64(cap(h.workers))*(1+queuePerWorker) {
		return &refusal.Error{
			Reason:  refusal.Overloaded,
			Message: "too many sign-ins are waiting; try again",
			Limit:   &refusal.Limit{RetryAfter: 2 * time.Second},
		}
	}
	select {
	case h.workers <- struct{}{}:
		defer func() { <-h.workers }()
		return fn(Turn{})
	case <-ctx.Done():
		return fmt.Errorf("wait to hash a password: %w", ctx.Err())
	}
}

// HashNew checks that a password may be set, and returns its hash.
func (h *Hasher) HashNew(ctx context.Context, password string) (hash string, err error) {
	if err := CheckSize(password); err != nil {
		return "", err
	}
	if utf8.RuneCountInString(password) < minChars {
		return "", refusal.Newf(refusal.InvalidArgument, "a password needs at least %d characters", minChars)
	}
	err = h.InTurn(ctx, func(turn Turn) error {
		hash = turn.Hash(password)
		return nil
	})
	return hash, err
}

// CheckSize refuses a password past the limit.
func CheckSize(password string) error {
	if len(password) > MaxBytes {
		return refusal.Newf(refusal.TooLarge, "a password has at most %d bytes", MaxBytes)
	}
	return nil
}
