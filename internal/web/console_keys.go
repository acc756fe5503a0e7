package web

import (
	"slices"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
)

func (v *visit) keysPage() error {
	list, err := pb.NewKeyServiceClient(v.Local).ListKeys(v.ctx, &pb.ListKeysRequest{AppId: 1, PageSize: maxPage})
	if err != nil {
		return err
	}
	slices.Reverse(list.GetKeys())
	return v.render("keys", "Signing keys", data{"Keys": list.GetKeys()})
}

func (v *visit) changeKeys() (err error) {
	switch keys := pb.NewKeyServiceClient(v.Local); v.r.PathValue("action") {
	case "rotate":
		_, err = keys.RotateKey(v.ctx, &pb.RotateKeyRequest{})
	case "withdraw":
		_, err = keys.WithdrawKey(v.ctx, &pb.WithdrawKeyRequest{Kid: v.field("kid")})
	default:
		return noSuchAction()
	}
	return v.after(err, "/console/keys", "saved", v.keysPage)
}
