package e2e

import (
	"testing"

	"pgregory.net/rapid"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

// node is a session in the model, or the unbound token that will begin one.
type node struct {
	parent  *node
	user    harness.User
	unbound string
	// session is empty until the unbound token is exchanged.
	session harness.Session
	revoked bool
}

// any reports whether something holds for the node or one above it.
func (n *node) any(holds func(*node) bool) bool {
	return n != nil && (holds(n) || n.parent.any(holds))
}

func (n *node) dead() bool { return n.any(func(n *node) bool { return n.revoked }) }

func (n *node) cameFrom(other *node) bool { return n.any(func(n *node) bool { return n == other }) }

func (n *node) depth() int {
	if n.parent == nil {
		return 0
	}
	return n.parent.depth() + 1
}

func (n *node) begun() bool     { return n.session.JWT != "" }
func (n *node) root() bool      { return n.parent == nil }
func (n *node) handedOff() bool { return n.parent != nil }

// model is a forest of nodes, and the server that must agree with it.
type model struct {
	server *harness.Server
	app    harness.App
	users  []harness.User
	nodes  []*node
}

// pick draws a node. It favours the newest, so that chains grow deep, and the live, so that they grow at all.
func (m *model) pick(t *rapid.T, fits func(*node) bool) *node {
	var fitting []*node
	liveOnly := rapid.Bool().Draw(t, "live only")
	for _, n := range m.nodes {
		if fits(n) && (!liveOnly || !n.dead()) {
			fitting = append(fitting, n)
		}
	}
	if len(fitting) == 0 {
		t.Skip("no node fits")
	}
	return fitting[len(fitting)-1-rapid.IntRange(0, len(fitting)-1).Draw(t, "age")]
}

// expect holds a reply against an error text, or against success if there is none.
func expect(t *rapid.T, reply harness.Reply, text string) bool {
	if reply.OK() != (text == "") || reply.Text("error") != text {
		t.Fatalf("got %s, want error %q", reply, text)
	}
	return reply.OK()
}

func tokens(reply harness.Reply, app harness.App) harness.Session {
	return harness.Session{JWT: reply.Text("jwt"), Factor: reply.Text("factor"), RefreshToken: reply.Text("refresh_token"), App: app}
}

func (m *model) signIn(t *rapid.T) {
	user := m.users[rapid.IntRange(0, len(m.users)-1).Draw(t, "user")]
	reply := m.server.TryLogin(m.app, user)
	expect(t, reply, "")
	m.nodes = append(m.nodes, &node{user: user, session: tokens(reply, m.app)})
}

func (m *model) mintFrom(t *rapid.T, source *node) *node {
	want := ""
	switch {
	case source.depth() == maxDepth:
		want = "Wrong token"
	case source.dead():
		want = "Token rejected"
	}
	reply := m.server.TryMint(source.session)
	if !expect(t, reply, want) {
		return nil
	}
	minted := &node{parent: source, user: source.user, unbound: reply.Text("jwt")}
	m.nodes = append(m.nodes, minted)
	return minted
}

func (m *model) exchange(t *rapid.T, n *node) {
	want := ""
	switch {
	case n.begun():
		want = alreadyUsed
	case n.dead():
		want = "Wrong token"
	}
	if reply := m.server.TryExchange(n.unbound); expect(t, reply, want) {
		n.session = tokens(reply, m.app)
	}
}

func (m *model) handOff(t *rapid.T) {
	n := m.pick(t, (*node).begun)
	for range rapid.IntRange(1, 4).Draw(t, "hops") {
		if n = m.mintFrom(t, n); n == nil {
			return
		}
		m.exchange(t, n)
	}
}

func (m *model) refresh(t *rapid.T) {
	n := m.pick(t, (*node).root)
	reply := m.server.TryRefresh(n.session)
	if reply.OK() == n.dead() {
		t.Fatalf("refreshing a session with dead=%t gave %s", n.dead(), reply)
	}
	if reply.OK() {
		n.session = tokens(reply, m.app)
	}
}

func (m *model) reject(t *rapid.T) {
	caller := m.pick(t, (*node).begun)
	// Left to chance, the token would seldom be one that the caller came from.
	ownChain := rapid.Bool().Draw(t, "own chain")
	stolen := m.pick(t, func(n *node) bool { return n.handedOff() && (!ownChain || caller.cameFrom(n)) })
	want := ""
	switch {
	case caller.dead():
		want = "Token rejected"
	case caller.user != stolen.user:
		want = "Wrong temporary token"
	case caller.cameFrom(stolen):
		want = "Cannot self ban"
	}
	if expect(t, m.server.TryReject(caller.session, stolen.unbound), want) {
		stolen.parent.revoked = true
	}
}

func (n *node) token() string {
	if n.begun() {
		return n.session.JWT
	}
	return n.unbound
}

func (m *model) revoke(t *rapid.T) {
	target := m.pick(t, func(*node) bool { return true })
	request := &pb.RevokeRequest{Target: &pb.RevokeRequest_Token{Token: target.token()}}
	target.revoked = true
	if rapid.IntRange(0, 5).Draw(t, "reach") == 3 {
		request.Target = &pb.RevokeRequest_Uid{Uid: target.user.UID}
		for _, n := range m.nodes {
			n.revoked = n.revoked || n.user == target.user
		}
	}
	if _, err := m.server.Admin.Sessions.Revoke(t.Context(), request); err != nil {
		t.Fatal(err)
	}
}

func (m *model) compareAll(t *rapid.T) {
	for i, n := range m.nodes {
		verdict, err := m.server.Admin.Sessions.InspectToken(t.Context(), &pb.InspectTokenRequest{Token: n.token()})
		if err != nil || verdict.GetValid() == n.dead() || n.dead() && verdict.GetReason() != string(refusal.TokenRevoked) {
			t.Fatalf("node %d has dead=%t, and the server says %q (%v)", i, n.dead(), verdict.GetExplanation(), err)
		}
	}
}

func TestRandomHistoriesAgreeWithASimpleModel(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		app, users := s.NewApp(t), []harness.User{s.NewUser(t), s.NewUser(t)}
		rapid.Check(t, func(t *rapid.T) {
			m := &model{server: s, app: app, users: users}
			m.signIn(t)
			t.Repeat(map[string]func(*rapid.T){
				"sign in":  m.signIn,
				"mint":     func(t *rapid.T) { m.mintFrom(t, m.pick(t, (*node).begun)) },
				"exchange": func(t *rapid.T) { m.exchange(t, m.pick(t, (*node).handedOff)) },
				"hand off": m.handOff,
				"refresh":  m.refresh,
				"reject":   m.reject,
				"revoke":   m.revoke,
			})
			m.compareAll(t)
		})
	})
}
