// Package cache keeps a bounded number of values in memory until they are declared out of date.
package cache

import (
	"hash/maphash"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// Cache drops the least recently used value when it is full. It is safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu     sync.Mutex
	values *simplelru.LRU[K, V]
	// forgets counts calls to Forget and Clear, by the hash of their key, so that a load which overlapped one is not kept.
	forgets [256]uint32
	seed    maphash.Seed
}

// New returns a cache of at most size values.
func New[K comparable, V any](size int) *Cache[K, V] {
	values, _ := simplelru.NewLRU[K, V](max(size, 1), nil) // Only a size below 1 is an error.
	return &Cache[K, V]{values: values, seed: maphash.MakeSeed()}
}

// Get returns the value for a key, calling load if it has none. Errors are not kept.
func (c *Cache[K, V]) Get(key K, load func() (V, error)) (V, error) {
	c.mu.Lock()
	value, found := c.values.Get(key)
	if found {
		c.mu.Unlock()
		return value, nil
	}
	counter := c.counter(key)
	forgets := *counter
	c.mu.Unlock()
	value, err := load()
	if err != nil {
		return value, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if *counter == forgets {
		c.values.Add(key, value)
	}
	return value, nil
}

func (c *Cache[K, V]) counter(key K) *uint32 {
	return &c.forgets[uint8(maphash.Comparable(c.seed, key))]
}

// Peek returns the value for a key, if it has one.
func (c *Cache[K, V]) Peek(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.values.Get(key)
}

// Forget drops a key.
func (c *Cache[K, V]) Forget(key K) {
	c.mu.Lock()
	defer c.mu.Unlock()
	*c.counter(key)++
	c.values.Remove(key)
}

// Clear drops every key.
func (c *Cache[K, V]) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range c.forgets {
		c.forgets[i]++
	}
	c.values.Purge()
}
