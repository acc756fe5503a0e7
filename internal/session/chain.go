package session

import (
	"cmp"
	"context"
	"slices"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// maxInChain is how many revoked sessions of a chain are shown, and how many others.
const maxInChain = 2500

// Chain returns the chain that a session is in: parents before their children, and siblings oldest first. It reports
// whether the chain was too large to return whole. The session and those above it are always there.
func (s *Service) Chain(ctx context.Context, sid id.Session) (views []View, cut bool, err error) {
	session, err := s.Get(ctx, sid)
	if err != nil {
		return nil, false, err
	}
	shown := map[bool]int{}
	err = s.Store.each(ctx, session.User, "", s.Now(), func(view View) bool {
		switch revoked := view.State == Revoked; {
		case view.root() != session.root():
		case shown[revoked] < maxInChain || view.ID == sid || slices.Contains(session.Chain, view.ID):
			views, shown[revoked] = append(views, view), shown[revoked]+1
		default:
			cut = true
		}
		return true
	})
	return inTreeOrder(views), cut, err
}

// RootOf returns the sign-in that a token's chain began with.
func RootOf(bound *token.Claims) id.Session { return firstOf(bound.Chain, bound.Session) }

func (s *Session) root() id.Session { return firstOf(s.Chain, s.ID) }

func firstOf(ancestors []id.Session, own id.Session) id.Session {
	if len(ancestors) == 0 {
		return own
	}
	return ancestors[0]
}

func inTreeOrder(views []View) []View {
	slices.SortStableFunc(views, func(a, b View) int {
		return cmp.Or(cmp.Compare(a.CreatedAt, b.CreatedAt), cmp.Compare(a.LastUse.AtMilli, b.LastUse.AtMilli))
	})
	children := map[id.Session][]View{}
	for _, view := range views {
		children[view.Parent()] = append(children[view.Parent()], view)
	}
	ordered := make([]View, 0, len(views))
	var walk func(parent id.Session)
	walk = func(parent id.Session) {
		for _, child := range children[parent] {
			ordered = append(ordered, child)
			walk(child.ID)
		}
	}
	walk("")
	return ordered
}
