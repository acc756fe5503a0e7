package redisstore

import (
	"context"
	"errors"
	"fmt"
	"net/url"

	"github.com/redis/go-redis/v9"
)

func connect(ctx context.Context, text string) (redis.UniversalClient, error) {
	if _, err := url.Parse(text); err != nil {
		return nil, errors.New("the Redis URL cannot be read; escape special characters in its password") // err would show it.
	}
	options, err := redis.ParseURL(text)
	if err != nil {
		return nil, fmt.Errorf("read the Redis URL: %w", err)
	}
	options.ContextTimeoutEnabled = true
	client := redis.NewClient(options)
	if err := client.Ping(ctx).Err(); err != nil {
		return nil, errors.Join(fmt.Errorf("reach Redis at %s: %w", options.Addr, err), client.Close())
	}
	return client, nil
}
