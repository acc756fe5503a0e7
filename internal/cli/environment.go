package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const destructiveMark = "destructive"

// destructive marks a command that must say which of its own flags came from the environment.
func destructive(cmd *cobra.Command) *cobra.Command {
	cmd.Annotations = map[string]string{destructiveMark: "true"}
	return cmd
}

func variableOf(flag string) string {
	return "SALLYPORT_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// readEnvironment fills the flags that the command line left out. It runs after --help is answered and leaves the
// defaults alone, so help never shows a value from the environment.
func (c *invocation) readEnvironment(cmd *cobra.Command) error {
	c.command = cmd
	var mistakes []error
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		variable := variableOf(flag.Name)
		value := os.Getenv(variable)
		if flag.Changed || value == "" || flag.Name == "help" {
			return
		}
		if err := cmd.Flags().Set(flag.Name, value); err != nil {
			mistakes = append(mistakes, fmt.Errorf("%s: %w", variable, err))
			return
		}
		c.fromEnv[flag.Name] = true
		if cmd.Annotations[destructiveMark] != "" && cmd.Root().PersistentFlags().Lookup(flag.Name) == nil {
			c.notef("taking --%s from %s", flag.Name, variable)
		}
	})
	return errors.Join(mistakes...)
}

// given reports whether a flag was set, on the command line or by the environment.
func (c *invocation) given(flag string) bool { return c.command.Flags().Changed(flag) }

// spelling names a flag the way it was set.
func (c *invocation) spelling(flag string) string {
	if c.fromEnv[flag] {
		return variableOf(flag)
	}
	return "--" + flag
}

// either returns which of two flags that exclude each other was given, or "". One that was typed beats one from the
// environment.
func (c *invocation) either(a, b string) (string, error) {
	switch {
	case c.given(a) && c.given(b) && c.fromEnv[a] == c.fromEnv[b]:
		return "", fmt.Errorf("%s and %s cannot be used together", c.spelling(a), c.spelling(b))
	case c.given(a) && (!c.given(b) || c.fromEnv[b]):
		return a, nil
	case c.given(b):
		return b, nil
	}
	return "", nil
}

// required marks flags that must be set, in either way.
func required(cmd *cobra.Command, flags ...string) *cobra.Command {
	for _, flag := range flags {
		if err := cmd.MarkFlagRequired(flag); err != nil {
			panic(err)
		}
	}
	return cmd
}
