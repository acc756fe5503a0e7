package session

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"net/netip"
	"strings"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/place"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// The device grant (RFC 8628). A request has no user yet, so it waits in a ledger record that is named after its code.

const (
	// DeviceLife is how long a request waits for its user.
	DeviceLife = 10 * time.Minute
	// DeviceInterval is how often its device may ask.
	DeviceInterval = 5 * time.Second

	// userCodeLetters has no vowels, to spell no words, and nothing that looks like a digit.
	userCodeLetters = "BCDFGHJKLMNPQRSTVWXZ"
	userCodeLength  = 8
)

// deviceState is where a request stands. The JSON names are stored.
type deviceState struct {
	// Secret is a keyed hash of the device code.
	Secret string `json:"secret"`
	// Approved is the pending session that a user agreed to.
	Approved id.Session `json:"approved,omitempty"`
	Denied   bool       `json:"denied,omitempty"`
}

// UserCode returns a user code as it is shown, however it was typed, or empty if it cannot be one.
func UserCode(typed string) string {
	letters := strings.Join(strings.FieldsFunc(strings.ToUpper(typed), func(r rune) bool { return r < 'A' || r > 'Z' }), "")
	if len(letters) != userCodeLength || strings.Trim(letters, userCodeLetters) != "" {
		return ""
	}
	return letters[:userCodeLength/2] + "-" + letters[userCodeLength/2:]
}

func newUserCode() string {
	var letters []byte
	for b := make([]byte, 1); len(letters) < userCodeLength; {
		if rand.Read(b); int(b[0]) < 256/len(userCodeLetters)*len(userCodeLetters) {
			letters = append(letters, userCodeLetters[int(b[0])%len(userCodeLetters)])
		}
	}
	return UserCode(string(letters))
}

func (s *Service) deviceRecord(userCode string) id.Session {
	sum := sha256.Sum256([]byte(s.Master.Derive("user code", userCode)))
	return id.Session(hex.EncodeToString(sum[:16]))
}

// BeginDevice opens a request, and returns the secret that its device asks with and the code that its user types.
func (s *Service) BeginDevice(ctx context.Context, app *account.Application, askedScope string, from netip.Addr) (deviceCode, userCode string, err error) {
	if !app.Allows(account.GrantDeviceCode) {
		return "", "", refusal.New(refusal.GrantNotAllowed, "this application does not have the device_code grant")
	}
	scope, err := userScope(app, askedScope)
	if err != nil {
		return "", "", err
	}
	now := s.Now().Unix()
	err = s.Limiter.Spend(ctx, func() error {
		_, err := untilSettled(func() (any, error) { // A conflict is a code that is in use.
			userCode = newUserCode()
			deviceCode = userCode + "_" + rand.Text()
			return nil, s.save(ctx, &Session{
				ID: s.deviceRecord(userCode), App: app.ID, Scope: scope, Address: from, CreatedAt: now, ExpiresAt: now + seconds(DeviceLife),
				Device: deviceState{Secret: s.Master.Derive("device code", deviceCode)},
			})
		})
		return err
	}, ratelimit.PerMinute("device", place.Subscriber(from).String(), s.GrantRate))
	return deviceCode, userCode, err
}

// DeviceRequest is a request that waits for a user's answer.
type DeviceRequest struct {
	*Session
	Application *account.Application
}

// FindDevice returns the request with a code that a signed-in user typed. Wrong codes count like wrong passwords.
func (s *Service) FindDevice(ctx context.Context, browser *Session, typed string, from netip.Addr) (request DeviceRequest, err error) {
	err = s.Limiter.Try(ctx, func() error {
		found, err := s.load(ctx, s.deviceRecord(UserCode(typed)), nil)
		if err != nil {
			return err
		}
		if found.Session == nil || found.Device.Approved != "" || found.Device.Denied {
			return refusal.New(refusal.NotFound, "That code is wrong, has expired or has been used")
		}
		request.Session = found.Session
		request.Application, err = s.applicationOf(found.Session)
		return err
	},
		ratelimit.Per(guessWindow, "account-failures", "device:"+browser.User.String(), s.GuessLimit),
		ratelimit.Per(guessWindow, "address-failures", place.Subscriber(from).String(), s.AddressGuessLimit))
	return request, err
}

// DeviceNeedsSignIn reports whether the user must give their password again. A device that signs in to Sallyport
// itself could make a credential, which a borrowed cookie must not be enough for.
func (s *Service) DeviceNeedsSignIn(request DeviceRequest, browser *Session) bool {
	return request.App == id.Sallyport && !s.isFresh(browser)
}

// AnswerDevice lets a device sign in as a browser's user, in a chain of its own, or turns it down.
func (s *Service) AnswerDevice(ctx context.Context, request DeviceRequest, browser *Session, allow bool) error {
	if request.Device.Denied = !allow; allow {
		if s.DeviceNeedsSignIn(request, browser) {
			return refusal.New(refusal.PermissionDenied, "That took too long. Enter the code again")
		}
		pending := s.pendingFor(browser, request.Application, request.Scope, request.Address, request.ExpiresAt-s.Now().Unix())
		pending.Agent, pending.Place, request.Device.Approved = "", s.Places.Of(request.Address), pending.ID
		if err := s.savePending(ctx, pending); err != nil {
			return err
		}
	}
	err := s.save(ctx, request.Session)
	if errors.Is(err, ErrConflict) {
		return refusal.New(refusal.Conflict, "That code has been used")
	}
	return err
}
