package session

import (
	"context"
	"strings"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// DeviceGrant asks whether a user has answered a device's request.
type DeviceGrant struct {
	DeviceCode string
}

func (DeviceGrant) kind() account.Grant { return account.GrantDeviceCode }

func (g DeviceGrant) prove(ctx context.Context, call *grantCall) (proven, error) {
	deviceCode := strings.TrimSpace(g.DeviceCode)
	userCode, _, wellFormed := strings.Cut(deviceCode, "_")
	if !wellFormed {
		return proven{}, notGiven()
	}
	request, err := call.load(ctx, call.deviceRecord(userCode), nil)
	switch {
	case err != nil:
		return proven{}, err
	case request.Session == nil:
		return proven{}, refusal.New(refusal.DeviceExpired, "the device code has expired; begin again")
	case request.App != call.app.ID || !same(request.Device.Secret, call.Master.Derive("device code", deviceCode)):
		return proven{}, notGiven()
	case request.Device.Denied:
		return proven{}, refusal.New(refusal.DeviceDenied, "the user turned the request down")
	case request.Device.Approved == "":
		return proven{}, call.keepWaiting(ctx, request.Session)
	}
	approved, err := call.load(ctx, request.Device.Approved, nil)
	switch {
	case err != nil:
		return proven{}, err
	case approved.dead != nil:
		return proven{}, approved.dead
	case !approved.Pending:
		return proven{}, refusal.New(refusal.TokenReplayed, "the device code has already been used")
	}
	approved.Pending = false
	return proven{session: approved.Session}, nil
}

func (c *grantCall) keepWaiting(ctx context.Context, request *Session) error {
	counts, err := c.Limiter.Count(ctx, ratelimit.Per(DeviceInterval-time.Second, "poll", string(request.ID), 1))
	switch {
	case err != nil:
		return err
	case counts[0].Events > 1:
		return refusal.New(refusal.DeviceTooFast, "ask less often")
	}
	return refusal.New(refusal.DevicePending, "the user has not answered yet")
}
