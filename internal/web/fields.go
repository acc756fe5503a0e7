package web

import (
	"net/url"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const (
	pageSize = 50
	maxPage  = 1000
)

func parseApps(texts []string) (apps []int32, err error) {
	for _, text := range texts {
		app, err := id.ParseApp(text)
		if err != nil {
			return nil, err
		}
		apps = append(apps, int32(app))
	}
	return apps, nil
}

// parseDate reads a date field as a time some way into that day, in UTC. An empty one gives nil.
func parseDate(text string, into time.Duration) (*timestamppb.Timestamp, error) {
	if text = strings.TrimSpace(text); text == "" {
		return nil, nil
	}
	day, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return nil, refusal.Newf(refusal.InvalidArgument, "%.40q is not a date such as 2030-01-31", text)
	}
	return timestamppb.New(day.Add(into)), nil
}

// words parts a field at commas and white space.
func words(text string) []string { return strings.Fields(strings.ReplaceAll(text, ",", " ")) }

// here returns this page's address with one parameter changed, or empty if its value is.
func (v *visit) here(name, value string) string {
	if value == "" {
		return ""
	}
	query := v.r.URL.Query()
	query.Del("done")
	query.Set(name, value)
	return (&url.URL{Path: v.r.URL.Path, RawQuery: query.Encode()}).String()
}
