package session

import (
	"context"
	"net/netip"
	"time"

	"github.com/sallyport-sso/sallyport/internal/activity"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

const (
	// retryWindow is how long a client that lost its reply may repeat a call with the same request id.
	retryWindow = time.Minute

	// maxReplaysNoted bounds the writes that one spent token can cause.
	maxReplaysNoted = 10

	minRequestID, maxRequestID = 16, 256
)

// use is the spending of a one-time token. The JSON names are stored.
type use struct {
	AtMilli int64 `json:"at_ms"`
	// Request is a keyed hash of the request id, if there was one.
	Request string `json:"request,omitempty"`
}

func checkRequestID(requestID string) error {
	if requestID != "" && (len(requestID) < minRequestID || len(requestID) > maxRequestID) {
		return refusal.Newf(refusal.InvalidArgument, "request_id must be random, and %d to %d characters long", minRequestID, maxRequestID)
	}
	return nil
}

func (s *Service) newUse(requestID string) use {
	u := use{AtMilli: s.Now().UnixMilli()}
	if requestID != "" {
		u.Request = s.Master.Derive("request id", requestID)
	}
	return u
}

func (s *Service) since(u use) time.Duration { return s.Now().Sub(time.UnixMilli(u.AtMilli)) }

// isRetry reports whether a call repeats the one that spent a token.
func (s *Service) isRetry(first use, requestID string) bool {
	return requestID != "" && s.since(first) <= retryWindow && same(s.newUse(requestID).Request, first.Request)
}

// noteReplay leaves evidence that a session's one-time token came again. Failing to must not hide it from the caller.
func (s *Service) noteReplay(ctx context.Context, session *Session, kind token.Kind, from netip.Addr) {
	s.Activity.Count(activity.Replay)
	if session.record.Replays.Count >= maxReplaysNoted {
		return
	}
	_ = s.Ledger.MarkReplay(ctx, session.ID, s.Now(), from.String())
	s.Audit.NoteEvidence(ctx, audit.Event{
		Action: "token.replay", User: session.User, App: session.App, Target: string(session.ID), After: map[string]token.Kind{"kind": kind},
	})
}
