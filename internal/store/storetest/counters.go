package storetest

import (
	"time"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/ledger/ratelimit"
)

func (c ledgerCase) counter(name string) ratelimit.Counter {
	return ratelimit.Counter{Key: name + ":" + c.user.String(), Window: time.Minute}
}

func (c ledgerCase) add(delta int64, counters ...ratelimit.Counter) []ratelimit.Count {
	c.Helper()
	counts, err := c.Add(c.Context(), delta, counters...)
	check(c, err)
	return counts
}

func counterHasAWindow(c ledgerCase) {
	a, b := c.counter("a"), c.counter("b")
	equal(c, c.add(0, a), []ratelimit.Count{{}})
	c.advance(time.Second)
	c.add(1, a)
	c.advance(20 * time.Second)
	equal(c, c.add(1, a, b), []ratelimit.Count{{Events: 2, ResetIn: 40 * time.Second}, {Events: 1, ResetIn: time.Minute}})
	c.advance(40 * time.Second)
	equal(c, c.add(0, a, b), []ratelimit.Count{{}, {Events: 1, ResetIn: 20 * time.Second}})
	equal(c, c.add(1, a), []ratelimit.Count{{Events: 1, ResetIn: time.Minute}})
}

func counterHasAFloor(c ledgerCase) {
	a := c.counter("a")
	equal(c, c.add(-1, a), []ratelimit.Count{{}})
	c.add(1, a)
	equal(c, c.add(-5, a)[0].Events, 0)
	equal(c, c.add(1, a)[0].Events, 1)
}

func racingEventsAreCounted(c ledgerCase) {
	a := c.counter("a")
	race(64, func() {
		if _, err := c.Add(c.Context(), 1, a); err != nil {
			c.Error(err)
		}
	})
	equal(c, c.add(0, a)[0].Events, 64)
}

func keyIsSpentOnce(c ledgerCase) {
	winners := make(chan string, 32)
	race(cap(winners), func() {
		writeID := id.Random()
		if first, _ := c.SpendOnce(c.Context(), "proof", writeID, time.Minute); first {
			winners <- writeID
		}
	})
	equal(c, len(winners), 1)
	spend := func(writeID string) bool { return must(c.SpendOnce(c.Context(), "proof", writeID, time.Minute))(c) }
	c.advance(40 * time.Second)
	equal(c, spend(<-winners), true)
	c.advance(40 * time.Second)
	equal(c, spend("another"), false)
	c.advance(20 * time.Second)
	equal(c, spend("another"), true)
}
