package rpc

import (
	"slices"

	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const usualPageSize, maxPageSize = 100, 1000

// pagedRequest is any request for a list.
type pagedRequest interface {
	GetPageSize() int32
	GetPageToken() string
}

// page is the part of a list that a request asks for. Its token is the id of the item before it.
type page[ID any] struct {
	after ID
	size  int
}

func pageOf[ID any](in pagedRequest, parse func(string) (ID, error)) (p page[ID], err error) {
	if p.size = int(min(in.GetPageSize(), maxPageSize)); p.size <= 0 {
		p.size = usualPageSize
	}
	if in.GetPageToken() != "" {
		if p.after, err = parse(in.GetPageToken()); err != nil {
			return p, refusal.New(refusal.InvalidArgument, "page_token is not one that this list gave")
		}
	}
	return p, nil
}

// cut returns the first size items, and the next page's token if there are more.
func cut[T any](items []T, size int, token func(T) string) ([]T, string) {
	if len(items) <= size {
		return items, ""
	}
	return items[:size], token(items[size-1])
}

// from drops the items before the first that is wanted.
func from[T any](items []T, wanted func(T) bool) []T {
	if i := slices.IndexFunc(items, wanted); i >= 0 {
		return items[i:]
	}
	return nil
}
