// The launcher signs a player in and starts a game with a one-time token. If the game finds that token already used,
// the launcher revokes the whole chain.
package main

import (
	"fmt"
	"log"
	"net/url"
	"os"
	"os/exec"

	"github.com/sallyport-sso/sallyport/examples/sso"
)

// exitStolen is how the game says that someone else used its token first.
const exitStolen = 3

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: launcher GAME [ARGUMENT...]")
	}
	password := os.Getenv("PLAYER_PASSWORD") // A real launcher asks for it.
	must(os.Unsetenv("PLAYER_PASSWORD"))
	own, err := sso.Call("login", url.Values{"client_id": {"launcher"}, "login": {os.Getenv("PLAYER_LOGIN")}, "password": {password}})
	must(err)
	unbound, err := sso.Call("temporaryJwt", url.Values{"jwt": {own.JWT}, "factor": {own.Factor}, "app_id": {os.Getenv("GAME_APP_ID")}})
	must(err)

	game := exec.Command(os.Args[1], os.Args[2:]...) //nolint:gosec // Starting the named game is the point.
	game.Env = append(os.Environ(), "SALLYPORT_UNBOUND_JWT="+unbound.JWT)
	game.Stdin, game.Stdout, game.Stderr = os.Stdin, os.Stdout, os.Stderr
	if err := game.Run(); game.ProcessState.ExitCode() != exitStolen {
		must(err)
		return
	}
	_, err = sso.Call("rejectJwt", url.Values{"jwt": {own.JWT}, "cleanjwt": {unbound.JWT}})
	must(err)
	fmt.Println("launcher: the token was stolen, so its chain is revoked; please sign in again")
}

func must(err error) {
	if err != nil {
		log.Fatal("launcher: ", err)
	}
}
