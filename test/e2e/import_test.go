package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/test/harness"
)

// An import chooses uids and an export lists everyone, so each of these tests has a server to itself.
func importServer(t *testing.T) (*harness.Server, harness.CLI) {
	t.Helper()
	s := harness.Start(t, harness.SQLite)
	return s, s.CLI(t)
}

func importText(t *testing.T, cli harness.CLI, text string, flags ...string) harness.Result {
	t.Helper()
	return cli.WithStdin(text).Run(t, append([]string{"user", "import", "-"}, flags...)...)
}

func exportText(t *testing.T, cli harness.CLI) string {
	t.Helper()
	return cli.Run(t, "user", "export", "--format", "jsonl").WantSuccess(t).Stdout
}

func TestImportedUsersKeepTheirUIDsAndSignInAndTheirHashesAreUpgraded(t *testing.T) {
	t.Parallel()
	s, cli := importServer(t)
	hashes := []string{
		"$2y$04$abcdefghijklmnopqrstuu6M4AonsBSlaSmLjwpr7Te.9CyLp4qpK",
		"$argon2i$v=19$m=32,t=3,p=1$8PHy8/T19vf4+fr7/P3+/w$iede19hepT5n2AwNs1+qUQ",
		"pbkdf2_sha256$1000$seasalt1$PbOgCtQsBwDmZqkJqjuszlT00FRC4O+LvZLA08PwH7U=",
	}
	file := "uid,email,password_hash\n"
	for i, hash := range hashes {
		file += fmt.Sprintf("50%d,u%[1]d@example.com,%q\n", i, hash)
	}
	importText(t, cli, file).WantSuccess(t)
	app := s.NewApp(t)
	for i, hash := range hashes {
		user := harness.User{Email: fmt.Sprintf("u%d@example.com", i), Password: "wrong password"}
		s.TryLogin(app, user).WantRefusal(t, "", "WRONG_LOGIN")
		wantEqual(t, "the imported hash is kept", strings.Contains(exportText(t, cli), hash), true)
		user.Password = "pässword 1"
		first := s.SignIn(t, app, user)
		wantEqual(t, "uid", harness.Claims(t, first.JWT)["uid"], fmt.Sprintf("50%d", i))
		wantEqual(t, "upgraded hashes", strings.Count(exportText(t, cli), "$argon2id$v=19$m=19456,"), i+1)
		s.WantLive(t, first, s.SignIn(t, app, user))
	}
	before := exportText(t, cli)
	wantEqual(t, "a second run", importText(t, cli, file).WantSuccess(t).Stdout, "0 users created, 3 there already, 0 bad.\n")
	wantEqual(t, "the users after it", exportText(t, cli), before)
}

func TestAnImportNamesEachBadRowAsItsDryRunDidAndTakesTheRest(t *testing.T) {
	t.Parallel()
	_, cli := importServer(t)
	file := "email,uid,password_hash\nfirst@example.com\nnobody\nb@example.com,1.86E+10\nc@example.com,,hunter2hunter2\n"
	for uid := 1; uid <= 1200; uid++ { // Past one batch, and over the uid that the first row would otherwise get.
		file += fmt.Sprintf("u%d@example.com,%d\n", uid, 1201-uid)
	}
	file += "FIRST@example.com\n"
	for _, dryRun := range []bool{true, false} {
		result := importText(t, cli, file, "--json", fmt.Sprintf("--dry-run=%t", dryRun))
		for _, want := range []string{`line 3: "nobody" is not an e-mail`, `line 4: uid: "1.86E+10"`, "line 5: the password hash",
			"line 1206: the email first@example.com is already on line 2", "1000 of 1205 rows"} {
			result.WantFailure(t, want)
		}
		var counts struct{ Created, Bad int }
		harness.Result{Stdout: result.Stdout}.Decode(t, &counts)
		wantEqual(t, "created and bad", []int{counts.Created, counts.Bad}, []int{1201, 4})
		wantEqual(t, "a password is shown", strings.Contains(result.String(), "hunter2"), false)
		wantEqual(t, "users stored", strings.Count(exportText(t, cli), "\n"), map[bool]int{true: 0, false: 1201}[dryRun])
	}
}

func TestAnImportInACodePageWritesNothingUntilItIsNamed(t *testing.T) {
	t.Parallel()
	_, cli := importServer(t)
	file := "email;nick\r\n"
	for i := range 1100 {
		file += fmt.Sprintf("u%d@example.com;Ann\r\n", i)
	}
	file += "zoe@example.com;Zo\xeb\r\n"
	result := importText(t, cli, file)
	result.WantFailure(t, "line 1102")
	result.WantFailure(t, "--encoding")
	wantEqual(t, "users", exportText(t, cli), "")
	importText(t, cli, file, "--encoding", "windows-1252").WantSuccess(t)
	wantEqual(t, "the nick is read", strings.Contains(exportText(t, cli), "Zoë"), true)
}

func TestAnExportImportsIntoAnotherServerUnchanged(t *testing.T) {
	t.Parallel()
	const users = `{"uid":"7","email":"ann@example.com","phone":"+14155550100","extension":"007","nick":"=1+1",` +
		`"password_hash":"$argon2id$v=19$m=64,t=2,p=2$8PHy8/T19vf4+fr7/P3+/w$Z/+TZwREpv3AixZxwHRfE5JogeQFR7jJSAnysn72YeU",` +
		`"tags":["a;b","c"],"lng":"en","cntry":"DE","prem":["live","psn"],"links":["steam"],"outside_apps":[1,234],` +
		`"disabled":true,"sso_only":true,"create_time":"2020-01-02T03:04:05Z"}` + "\n" +
		`{"uid":"1234567890123456789","service_account":true,"create_time":"2021-01-02T03:04:05Z"}` + "\n"
	_, source := importServer(t)
	importText(t, source, users).WantSuccess(t)
	for _, name := range []string{"users.csv", "users.jsonl"} {
		path := filepath.Join(t.TempDir(), name)
		harness.Check(t, os.WriteFile(path, nil, 0o644))
		source.Run(t, "user", "export", "--output", path).WantSuccess(t)
		if info, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("%s is not private: %v, %v", name, info, err)
		}
		_, target := importServer(t)
		target.Run(t, "user", "import", path).WantSuccess(t)
		wantEqual(t, name, exportText(t, target), users)
	}
	var list []harness.Object
	result := source.Run(t, "user", "export", "--json")
	result.Decode(t, &list)
	wantEqual(t, "the list imported", importText(t, source, result.Stdout).Stdout, "0 users created, 2 there already, 0 bad.\n")
}

func TestAnImportDoesNotBringBackADeletedUID(t *testing.T) {
	t.Parallel()
	_, cli := importServer(t)
	const file = "uid,email\n77,ann@example.com\n"
	importText(t, cli, file).WantSuccess(t)
	cli.Run(t, "user", "delete", "77").WantSuccess(t)
	importText(t, cli, file).WantFailure(t, "line 2: ")
	wantEqual(t, "users", exportText(t, cli), "")
}

func TestARoleImportGrantsAllOrNothingAndExportsAsItCame(t *testing.T) {
	t.Parallel()
	s, cli := importServer(t)
	app := s.NewApp(t)
	_, err := pb.NewPermissionServiceClient(s.Admin).MetaSchema(t.Context(), &pb.MetaSchemaRequest{
		Action: "save", ApplicationId: app.ID, Version: 1, Data: &pb.Schema{Roles: map[string]*pb.SchemaRole{"muted": {}}}})
	harness.Check(t, err)
	users, holders := "uid,email\n", []string{}
	for uid := 1; uid <= 1001; uid++ {
		users += fmt.Sprintf("%d,u%[1]d@example.com\n", uid)
		holders = append(holders, fmt.Sprintf(`{"userId":"%d","roles":[{"scope":"","name":"muted","expired":%d}]}`, uid, uid%2*4_000_000_000))
	}
	importText(t, cli, users).WantSuccess(t)
	role := func(stdin string, args ...string) harness.Result {
		return cli.WithStdin(stdin).Run(t, append([]string{"role", "--app", app.String()}, args...)...)
	}
	open := "[\n" + strings.Join(holders, ",\n")
	role(open+",\n"+`{"userId":1,"roles":[{"name":"mutd"}]}]`, "import", "-").WantFailure(t, "line 1003: ")
	role(open+",\n"+`{"userId":1,"roles":[{"name":"muted"}]}]`, "import", "-").WantFailure(t, "another expiry")
	role(open+"]", "import", "-", "--dry-run").WantSuccess(t)
	wantEqual(t, "roles after failures and a dry run", role("", "export").Stdout, "[\n]\n")
	role(open+"]", "import", "-").WantSuccess(t)
	wantEqual(t, "the export", role("", "export").Stdout, open+"\n]\n")
}
