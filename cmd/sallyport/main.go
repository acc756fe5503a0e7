// Sallyport is a single sign-on server and its command line.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/sallyport-sso/sallyport/internal/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // The first signal asks to stop; a second one kills.
	os.Exit(cli.Main(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
