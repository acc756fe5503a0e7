package web

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"

	"github.com/boombuler/barcode"
	"github.com/boombuler/barcode/qr"

	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/rpc"
	"github.com/sallyport-sso/sallyport/internal/session"
)

func (v *visit) deviceForm() error {
	return v.render("device", "Connect a device", data{"Typed": v.r.Form.Get("user_code")})
}

// devicePage always asks, even if the code came in the link: someone else may have sent it.
func (v *visit) devicePage() error {
	typed := v.query("user_code")
	if typed == "" {
		return v.deviceForm()
	}
	request, err := v.Sessions.FindDevice(v.ctx, v.browser, typed, rpc.Address(v.ctx))
	if err != nil {
		return v.showAgain(err, v.deviceForm)
	}
	if v.Sessions.DeviceNeedsSignIn(request, v.browser) {
		return v.signInForm(v.r.URL.RequestURI(), "")
	}
	user, err := v.Users.Get(v.ctx, v.browser.User)
	if err != nil {
		return err
	}
	return v.render("device_confirm", "Sign in to "+request.Application.Name+"?", data{
		"Code": session.UserCode(typed), "App": request.Application, "Scope": request.Scope, "From": request.Address, "User": user,
	})
}

func (v *visit) answerDevice() error {
	allow := v.field("answer") == "allow"
	request, err := v.Sessions.FindDevice(v.ctx, v.browser, v.field("user_code"), rpc.Address(v.ctx))
	if err == nil {
		err = v.Sessions.AnswerDevice(v.ctx, request, v.browser, allow)
	}
	switch {
	case err != nil:
		return v.showAgain(err, v.deviceForm)
	case allow:
		return v.render("message", "Your device is signed in", data{"Text": "You can close this page and go back to it."})
	}
	return v.render("message", "Request declined", data{"Text": "The device was not signed in."})
}

func (v *visit) deviceQR() error {
	code := session.UserCode(v.query("user_code"))
	if code == "" {
		return refusal.New(refusal.InvalidArgument, "user_code is missing or malformed")
	}
	picture, err := qrPNG(v.PublicURL + rpc.DevicePath + "?user_code=" + code)
	if err == nil {
		v.w.Header().Set("Content-Type", "image/png")
		_, _ = v.w.Write(picture)
	}
	return err
}

// qrPNG draws a QR code with the white border that scanners need.
func qrPNG(content string) ([]byte, error) {
	const module, border = 6, 4 * 6
	code, err := qr.Encode(content, qr.M, qr.Auto)
	if err != nil {
		return nil, err
	}
	size := code.Bounds().Dx() * module
	if code, err = barcode.Scale(code, size, size); err != nil {
		return nil, err
	}
	picture := image.NewPaletted(image.Rect(0, 0, size+2*border, size+2*border), color.Palette{color.White, color.Black})
	draw.Draw(picture, picture.Bounds().Inset(border), code, image.Point{}, draw.Src)
	var out bytes.Buffer
	err = png.Encode(&out, picture)
	return out.Bytes(), err
}
