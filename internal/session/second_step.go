package session

import (
	"context"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

func (s *Service) secondFactors() account.SecondFactors {
	return account.SecondFactors{Users: s.Users, Master: s.Master}
}

// Wrong codes are counted apart for each, so that a stranger with the password cannot stop its owner from changing it.
const signingIn, signedIn = "in:", "again:"

// checkSecondStep follows every right password, and returns the "auth" that the two have earned.
func (s *Service) checkSecondStep(ctx context.Context, user *account.User, code, occasion string) (auth string, err error) {
	if !user.HasTOTP() {
		return authLogin, nil
	}
	if strings.TrimSpace(code) == "" {
		return "", refusal.New(refusal.OTPRequired, "A code from your authenticator app, or a recovery code, is needed")
	}
	// This limit can be for the account alone, since only someone with the password gets this far.
	err = s.Limiter.Try(ctx, func() error {
		seed, err := s.secondFactors().Seed(user)
		if err != nil {
			return err
		}
		if step, ok := s.secondFactors().StepOf(seed, code); ok {
			return s.spendStep(ctx, user.ID, step)
		}
		return s.secondFactors().SpendRecoveryCode(ctx, user, code)
	}, ratelimit.Per(time.Hour, "code-failures", occasion+user.ID.String(), s.GuessLimit))
	if refusal.Is(err, refusal.OTPWrong) {
		s.Audit.Note(ctx, audit.Event{Action: "signin.wrong_code", User: user.ID})
	}
	return authTwoStep, err
}

func (s *Service) spendStep(ctx context.Context, uid id.User, step int64) error {
	first, err := s.Ledger.SpendOnce(ctx, fmt.Sprintf("totp:%s:%d", uid, step), id.Random(), 4*account.TOTPPeriod*time.Second)
	if err == nil && !first {
		return account.WrongCode()
	}
	return err
}

// Reauthentication is a signed-in user's proof that they are at the keyboard now.
type Reauthentication struct {
	User           id.User
	Password, Code string
	Address        netip.Addr
}

// Reauthenticate returns a user who gives their password and, if they have TOTP, a code.
func (s *Service) Reauthenticate(ctx context.Context, proof Reauthentication) (*account.User, error) {
	user, err := s.Users.Stored(ctx, proof.User)
	if err != nil {
		return nil, err
	}
	if err := s.checkPassword(ctx, user.ID.String(), user, proof.Password, proof.Address); refusal.Is(err, refusal.WrongLogin) {
		return nil, refusal.New(refusal.PermissionDenied, "the current password is wrong")
	} else if err != nil {
		return nil, err
	}
	_, err = s.checkSecondStep(ctx, user, proof.Code, signedIn)
	return user, err
}

// EnableTOTP turns it on for a user who gives their password and the seed's present code, and returns recovery codes.
func (s *Service) EnableTOTP(ctx context.Context, proof Reauthentication, seed string) ([]string, error) {
	step, ok := s.secondFactors().StepOf(seed, proof.Code)
	if !ok {
		return nil, account.WrongCode()
	}
	proof.Code = ""
	if _, err := s.Reauthenticate(ctx, proof); err != nil && !refusal.Is(err, refusal.OTPRequired) {
		return nil, err
	}
	if err := s.spendStep(ctx, proof.User, step); err != nil {
		return nil, err
	}
	return s.secondFactors().Enable(ctx, proof.User, seed)
}

// DisableTOTP turns it off. Its caller has seen to the right to.
func (s *Service) DisableTOTP(ctx context.Context, uid id.User) error {
	return s.secondFactors().Disable(ctx, uid)
}
