package redisstore

import (
	"context"
	"slices"
	"sync"

	"github.com/redis/go-redis/v9"
)

// Warnings says what in Redis's own settings would lose sessions or bring spent tokens back. It reads INFO, since
// hosted services often forbid CONFIG.
func (l *Ledger) Warnings(ctx context.Context) []string {
	var mu sync.Mutex
	var warnings []string
	look := func(ctx context.Context, master *redis.Client) error {
		info := master.InfoMap(ctx)
		mu.Lock()
		defer mu.Unlock()
		if info.Err() != nil {
			warnings = append(warnings, "Redis's settings cannot be read, so they are not checked")
			return nil
		}
		if info.Item("Memory", "maxmemory") != "0" && info.Item("Memory", "maxmemory_policy") != "noeviction" {
			warnings = append(warnings, "Redis can evict keys, which signs players out; set maxmemory-policy noeviction")
		}
		if info.Item("Persistence", "aof_enabled") != "1" {
			warnings = append(warnings, "Redis keeps no append-only file on disk: a restart signs players out, or brings back an old snapshot's spent tokens; set appendonly yes")
		}
		return nil
	}
	switch client := l.client.(type) {
	case *redis.ClusterClient:
		_ = client.ForEachMaster(ctx, look) // Open has just reached the cluster.
	case *redis.Client:
		_ = look(ctx, client)
	}
	slices.Sort(warnings)
	return slices.Compact(warnings)
}
