package cache_test

import (
	"testing"

	"github.com/sallyport-sso/sallyport/internal/cache"
)

func value(v string) func() (string, error) { return func() (string, error) { return v, nil } }

func TestAValueForgottenWhileItLoadsIsNotKept(t *testing.T) {
	c := cache.New[int, string](2)
	_, _ = c.Get(1, func() (string, error) {
		c.Forget(1)
		return "stale", nil
	})
	if got, _ := c.Get(1, value("fresh")); got != "fresh" {
		t.Fatalf("got %q", got)
	}
}

func TestTheLeastRecentlyUsedValueMakesRoom(t *testing.T) {
	c := cache.New[int, string](2)
	for _, key := range []int{1, 2, 1, 3} {
		_, _ = c.Get(key, value("kept"))
	}
	one, _ := c.Get(1, value("loaded"))
	two, _ := c.Get(2, value("loaded"))
	if one != "kept" || two != "loaded" {
		t.Fatalf("got %q and %q", one, two)
	}
}
