package cli_test

import (
	"runtime"
	"strings"
	"testing"
)

func TestMistakesFailAndNameTheirCause(t *testing.T) {
	s := newShell(t)
	for command, cause := range map[string]string{
		"user craete":                        `unknown command "craete"`,
		"user get":                           "usage: sallyport user get UID",
		"user list":                          "no server is running",
		"user update 7":                      "nothing to change",
		"user set-password 7":                "--password-stdin",
		"user create --password-stdin":       "is empty",
		"user list --data a --server b":      "cannot be used together",
		"app get 010":                        "positive whole number",
		"app create A --access-token-ttl 1x": "whole seconds",
		"role grant owner":                   "required flag",
		"revoke":                             "needs one of",
		"revoke --user 1 --user 2":           "one target",
		"launch":                             "name the program",
		"launch -- sh":                       "no sign-in to hand on",
		"serve --demo --data here":           "throwaway",
		"serve --trusted-proxies 10/8":       `"10/8" is not a network`,
		"serve --log-format xml":             "text or json",
	} {
		s.fails(cause, strings.Fields(command)...)
	}
}

func TestAVariableCannotSilentlyChooseWhatIsRevoked(t *testing.T) {
	s := newShell(t)
	t.Setenv("SALLYPORT_USER", "7")
	s.fails("one target, but got SALLYPORT_USER and --session", "revoke", "--session", "abc")
	s.fails("taking --user from SALLYPORT_USER", "revoke")
}

func TestABadVariableIsNamedUnlessItsFlagIsTyped(t *testing.T) {
	s := newShell(t)
	t.Setenv("SALLYPORT_UNBOUND_TTL", "soon")
	s.fails("SALLYPORT_UNBOUND_TTL", "serve", "--log-format", "xml")
	s.fails("text or json", "serve", "--log-format", "xml", "--unbound-ttl", "1m")
}

func TestHelpShowsNothingFromTheEnvironment(t *testing.T) {
	s := newShell(t)
	t.Setenv("SALLYPORT_REDIS", "redis://:hunter2@localhost")
	t.Setenv("SALLYPORT_SERVER", "http://hunter2.localhost")
	for _, command := range []string{"serve --help", "help serve", "user"} {
		if help := s.ok(strings.Fields(command)...); !strings.Contains(help, "--server") || strings.Contains(help, "hunter2") {
			t.Errorf("%s:\n%s", command, help)
		}
	}
}

func TestVersionAndCompletionsNeedNoServer(t *testing.T) {
	s := newShell(t)
	for command, want := range map[string]string{
		"version":               runtime.Version(),
		"version --json":        `"version"`,
		"completion bash":       "__start_sallyport",
		"completion zsh":        "#compdef sallyport",
		"completion fish":       "complete -c sallyport",
		"completion powershell": "Register-ArgumentCompleter",
		"__complete user se":    "set-password",
	} {
		if got := s.ok(strings.Fields(command)...); !strings.Contains(got, want) {
			t.Errorf("%s lacks %q:\n%.300s", command, want, got)
		}
	}
}
