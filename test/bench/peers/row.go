package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// errNoMore ends a worker that has used up what it had to send.
var errNoMore = errors.New("no more")

// row is one kind of work on one server, and what it has measured so far.
type row struct {
	server, work string
	address      string
	// processes are the server's; the first is the one whose memory is shown.
	processes []process
	profiler  string
	// step makes one call on a worker's connection.
	step    func(worker int, c *client) error
	workers int
	// beside is other work that runs, unmeasured, meanwhile.
	beside *row
	// rateOf measures a row that is no server.
	rateOf func(context.Context, time.Duration) (float64, error)

	rates     []float64
	latencies []time.Duration
	cpu       time.Duration
	memory    float64
}

func (r *row) name() string { return r.server + ": " + r.work }

// interleave puts the rows of one kind of work next to each other, so that they meet the machine in the same mood.
func interleave(rows []*row) []*row {
	first := func(r *row) int { return slices.IndexFunc(rows, func(other *row) bool { return other.work == r.work }) }
	return slices.SortedStableFunc(slices.Values(rows), func(a, b *row) int { return cmp.Compare(first(a), first(b)) })
}

func (r *row) measure(ctx context.Context, o options) error {
	if r.rateOf != nil {
		rate, err := r.rateOf(ctx, o.each)
		r.rates = append(r.rates, rate)
		return err
	}
	if len(r.rates) == 0 { // Fills caches, and lets a JIT compiler do its work.
		if _, _, err := r.load(o.each); err != nil {
			return err
		}
	}
	var others sync.WaitGroup
	var besideErr, profileErr error
	if r.beside != nil {
		others.Go(func() { _, _, besideErr = r.beside.load(o.each) })
	}
	if o.profiles != "" && r.profiler != "" {
		others.Go(func() { profileErr = r.profile(o) })
	}
	before := r.cpuNow()
	latencies, took, err := r.load(o.each)
	r.cpu, r.memory = r.cpu+r.cpuNow()-before, max(r.memory, r.processes[0].megabytes("VmRSS"))
	r.rates, r.latencies = append(r.rates, float64(len(latencies))/took.Seconds()), append(r.latencies, latencies...)
	others.Wait()
	return errors.Join(err, besideErr, profileErr, ctx.Err())
}

func (r *row) cpuNow() (total time.Duration) {
	for _, p := range r.processes {
		total += p.cpu()
	}
	return total
}

// load keeps one call in flight on each connection for a while, and returns how long each took.
func (r *row) load(duration time.Duration) ([]time.Duration, time.Duration, error) {
	workers := cmp.Or(r.workers, connections)
	latencies, failures, began := make([][]time.Duration, workers), make([]error, workers), time.Now()
	var running sync.WaitGroup
	for worker := range workers {
		running.Go(func() {
			c, err := dial(r.address)
			if failures[worker] = err; err != nil {
				return
			}
			defer c.Close()
			_ = c.SetDeadline(began.Add(duration + 30*time.Second))
			for sent := time.Now(); sent.Sub(began) < duration; {
				if err := r.step(worker, c); errors.Is(err, errNoMore) {
					return
				} else if failures[worker] = err; err != nil {
					return
				}
				answered := time.Now()
				latencies[worker], sent = append(latencies[worker], answered.Sub(sent)), answered
			}
		})
	}
	running.Wait()
	return slices.Concat(latencies...), time.Since(began), cmp.Or(failures...)
}

func (r *row) profile(o options) error {
	reply, err := http.Get(fmt.Sprintf("http://%s/debug/pprof/profile?seconds=%.0f", r.profiler, o.each.Seconds()))
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	content, err := io.ReadAll(reply.Body)
	name := strings.NewReplacer(" ", "-", "/", "-", ":", "", ",", "").Replace(r.name()) + ".pprof"
	return errors.Join(err, os.WriteFile(filepath.Join(o.profiles, name), content, 0o600))
}

// rate is the median of the rounds.
func (r *row) rate() float64 {
	if r == nil || len(r.rates) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(r.rates))[len(r.rates)/2]
}

func (r *row) percentile(p int) float64 {
	if len(r.latencies) == 0 {
		return 0
	}
	slices.Sort(r.latencies)
	return r.latencies[len(r.latencies)*p/100].Seconds() * 1000
}
