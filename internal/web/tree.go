package web

import (
	"slices"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
)

// branch is a session, and those handed off from it.
type branch struct {
	*pb.Session
	Below []*branch
}

// forest arranges sessions as trees: chains with a replay first, then the newest; in each, the oldest handoff first.
func forest(sessions []*pb.Session) (roots []*branch) {
	slices.SortStableFunc(sessions, func(a, b *pb.Session) int { return a.GetCreateTime().AsTime().Compare(b.GetCreateTime().AsTime()) })
	byID := map[string]*branch{}
	for _, session := range sessions {
		byID[session.GetSid()] = &branch{Session: session}
	}
	for _, session := range sessions {
		if parent := byID[session.GetParentSid()]; parent != nil {
			parent.Below = append(parent.Below, byID[session.GetSid()])
		} else {
			roots = append(roots, byID[session.GetSid()])
		}
	}
	slices.Reverse(roots)
	replayed := slices.DeleteFunc(slices.Clone(roots), func(b *branch) bool { return !b.hasReplay() })
	return append(replayed, slices.DeleteFunc(roots, (*branch).hasReplay)...)
}

func (b *branch) hasReplay() bool {
	return b.GetReplays() > 0 || slices.ContainsFunc(b.Below, (*branch).hasReplay)
}

// Live counts the sessions that revoking this one would end.
func (b *branch) Live() (count int) {
	if b.GetState() == "live" || b.GetState() == "pending" {
		count++
	}
	for _, below := range b.Below {
		count += below.Live()
	}
	return count
}

// liveOnly drops the branches in which nothing lives, and tokens that were never used.
func liveOnly(branches []*branch) []*branch {
	for _, b := range branches {
		b.Below = liveOnly(b.Below)
	}
	return slices.DeleteFunc(branches, func(b *branch) bool { return b.GetState() != "live" && len(b.Below) == 0 })
}

func find(branches []*branch, sid string) *branch {
	for _, b := range branches {
		if b.GetSid() == sid {
			return b
		}
		if found := find(b.Below, sid); found != nil {
			return found
		}
	}
	return nil
}
