package verify

import (
	"sync"
	"time"

	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

const maxProofs = 1_000_000

// spentProofs remembers the DPoP proofs that this process has seen, in two generations.
type spentProofs struct {
	mu           sync.Mutex
	young, older map[[16]byte]struct{}
	turned       time.Time
}

func (s *spentProofs) spend(proven *token.Proven, now time.Time) error {
	key := [16]byte(proven.ID[:16])
	s.mu.Lock()
	defer s.mu.Unlock()
	if now.Sub(s.turned) > token.ProofMemory {
		s.older, s.young, s.turned = s.young, map[[16]byte]struct{}{}, now
	}
	_, young := s.young[key]
	if _, older := s.older[key]; young || older {
		return token.ProofReplayed()
	}
	if len(s.young) >= maxProofs { // Forgetting one instead would let it be used again.
		return refusal.New(refusal.Overloaded, "too many DPoP proofs at once; try again")
	}
	s.young[key] = struct{}{}
	return nil
}
