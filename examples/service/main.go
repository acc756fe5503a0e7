// The game's service accepts players' tokens, and hears of revocations, without a call to Sallyport for each request.
package main

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/sallyport-sso/sallyport/verify"
)

func main() {
	verifier, err := verify.New(context.Background(), verify.Config{
		Server: os.Getenv("SALLYPORT_SERVER"), ClientID: "game", ClientSecret: os.Getenv("GAME_SECRET"),
	})
	if err != nil {
		log.Fatal(err)
	}
	routes := http.NewServeMux()
	routes.Handle("POST /play", verifier.Middleware(http.HandlerFunc(play)))

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("GAME_SERVICE=http://%s\n", listener.Addr())
	log.Fatal((&http.Server{Handler: routes, ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}

func play(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = fmt.Fprintf(w, "welcome, player %s\n", verify.FromContext(r.Context()).UID)
}
