package web

import (
	"cmp"
	"strconv"
	"strings"

	"google.golang.org/protobuf/types/known/fieldmaskpb"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const chainsPerPage = 20

func (v *visit) users() pb.UserServiceClient       { return pb.NewUserServiceClient(v.Local) }
func (v *visit) sessions() pb.SessionServiceClient { return pb.NewSessionServiceClient(v.Local) }

func (v *visit) usersPage() error {
	page := data{"Query": v.query("q")}
	if v.query("q") == "" {
		list, err := v.users().ListUsers(v.ctx, &pb.ListUsersRequest{PageSize: pageSize, PageToken: v.query("page")})
		if err != nil {
			return err
		}
		page["Users"], page["Next"] = list.GetUsers(), v.here("page", list.GetNextPageToken())
		return v.render("users", "Users", page)
	}
	uid, err := v.findUser(v.query("q"))
	if err != nil {
		return v.showAgain(err, func() error { return v.render("users", "Users", page) })
	}
	return v.redirect("/console/users/" + uid)
}

// findUser takes a uid, an e-mail address, a phone number or a session id. Digits alone are first tried as a uid.
func (v *visit) findUser(text string) (uid string, err error) {
	if sid, err := id.ParseSession(text); err == nil {
		chain, err := v.sessions().GetChain(v.ctx, &pb.GetChainRequest{Sid: string(sid)})
		if len(chain.GetSessions()) > 0 {
			return chain.GetSessions()[0].GetUid(), nil
		}
		return "", cmp.Or[error](err, refusal.New(refusal.NotFound, "No session has this id"))
	}
	if _, err := id.ParseUser(text); err == nil {
		if got, err := v.users().GetUser(v.ctx, &pb.GetUserRequest{Uid: text}); !refusal.Is(err, refusal.NotFound) {
			return got.GetUser().GetUid(), err
		}
	}
	list, err := v.users().ListUsers(v.ctx, &pb.ListUsersRequest{Login: text})
	if len(list.GetUsers()) > 0 {
		return list.GetUsers()[0].GetUid(), nil
	}
	if err == nil || refusal.Is(err, refusal.InvalidArgument) {
		err = refusal.New(refusal.NotFound, "No user has this uid, e-mail address or phone number")
	}
	return "", err
}

func (v *visit) userPage() error {
	uid := v.r.PathValue("uid")
	got, userErr := v.users().GetUser(v.ctx, &pb.GetUserRequest{Uid: uid})
	sessions, sessionsErr := v.allSessions(uid)
	credentials, credentialsErr := pb.NewCredentialServiceClient(v.Local).ListCredentials(v.ctx, &pb.ListCredentialsRequest{Uid: uid, PageSize: maxPage})
	if err := cmp.Or(userErr, sessionsErr, credentialsErr); err != nil {
		return err
	}
	chains, next := window(forest(sessions), v.query("page"), chainsPerPage)
	user := got.GetUser()
	return v.render("user", cmp.Or(user.GetNick(), user.GetEmail(), "User "+user.GetUid()), data{
		"User": user, "Chains": chains, "Next": v.here("page", next), "Credentials": credentials.GetCredentials(),
	})
}

func (v *visit) allSessions(uid string) (all []*pb.Session, err error) {
	for request := (&pb.ListSessionsRequest{Uid: uid, PageSize: maxPage}); ; {
		list, err := v.sessions().ListSessions(v.ctx, request)
		if all = append(all, list.GetSessions()...); err != nil || list.GetNextPageToken() == "" {
			return all, err
		}
		request.PageToken = list.GetNextPageToken()
	}
}

// window returns the items from a place in a list, and the place of the next window if there is one.
func window[T any](items []T, place string, size int) ([]T, string) {
	from, _ := strconv.Atoi(place)
	from = min(max(from, 0), len(items))
	if from+size >= len(items) {
		return items[from:], ""
	}
	return items[from : from+size], strconv.Itoa(from + size)
}

func (v *visit) changeUser() (err error) {
	uid, done := v.r.PathValue("uid"), "saved"
	switch action := v.r.PathValue("action"); action {
	case "revoke":
		_, err = v.sessions().Revoke(v.ctx, &pb.RevokeRequest{Target: &pb.RevokeRequest_Uid{Uid: uid}})
		done = "revoked"
	case "credential":
		_, err = pb.NewCredentialServiceClient(v.Local).RevokeCredential(v.ctx, &pb.RevokeCredentialRequest{Id: v.field("id")})
		done = "revoked"
	case "disable", "enable":
		_, err = v.users().UpdateUser(v.ctx, &pb.UpdateUserRequest{
			Uid: uid, User: &pb.User{Disabled: action == "disable"}, UpdateMask: &fieldmaskpb.FieldMask{Paths: []string{"disabled"}},
		})
	case "password":
		_, err = v.users().SetPassword(v.ctx, &pb.SetPasswordRequest{Uid: uid, Password: v.field("new_password")})
	case "reset-totp":
		_, err = v.users().ResetTotp(v.ctx, &pb.ResetTotpRequest{Uid: uid})
	default:
		return noSuchAction()
	}
	return v.after(err, "/console/users/"+strings.TrimSpace(uid), done, v.userPage)
}

func noSuchAction() error { return refusal.New(refusal.NotFound, "There is no such page") }

func (v *visit) sessionInPath() (*branch, error) {
	chain, err := v.sessions().GetChain(v.ctx, &pb.GetChainRequest{Sid: v.r.PathValue("sid")})
	if found := find(forest(chain.GetSessions()), v.r.PathValue("sid")); found != nil {
		return found, nil
	}
	return nil, cmp.Or(err, noSuchAction())
}

// revokePage shows exactly what a revocation will end.
func (v *visit) revokePage() error {
	doomed, err := v.sessionInPath()
	if err != nil {
		return err
	}
	return v.render("revoke", "Revoke this session?", data{"Doomed": doomed, "Chains": []*branch{doomed}, "ReadOnly": true})
}

func (v *visit) revokeSession() error {
	doomed, err := v.sessionInPath()
	if err != nil {
		return err
	}
	_, err = v.sessions().Revoke(v.ctx, &pb.RevokeRequest{Target: &pb.RevokeRequest_Sid{Sid: doomed.GetSid()}})
	return v.after(err, "/console/users/"+doomed.GetUid(), "revoked", v.revokePage)
}
