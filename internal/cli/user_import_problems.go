package cli

import (
	"fmt"
	"strings"
)

const (
	// What the server takes in one call. The bytes are those of the binary form, which JSON can make six times longer.
	batchItems = 1000
	batchBytes = 160 << 10
	// maxListedProblems bounds the JSON result. Standard error names every one.
	maxListedProblems = 1000
)

// problems reports the bad rows of an import as they are found.
type problems struct {
	c      *invocation
	count  int
	listed []object
}

func (p *problems) add(line int, message string) {
	prefix := fmt.Sprintf("line %d: ", line)
	message = strings.ReplaceAll(strings.TrimPrefix(message, prefix), "\n", "; ")
	p.c.notef("%s%s", prefix, message)
	if p.count++; p.count <= maxListedProblems {
		p.listed = append(p.listed, object{"line": line, "message": message})
	}
}

// finish prints an import's result, and fails the command if any row was bad.
func (p *problems) finish(options importOptions, result object, summary string) error {
	result["dry_run"], result["bad"], result["problems"] = options.dryRun, p.count, append([]object{}, p.listed...)
	if options.dryRun {
		summary = "Dry run, nothing changed. It would end with " + summary
	}
	if err := p.c.printf(result, "%s, %d bad.", summary, p.count); err != nil {
		return err
	}
	if p.count > 0 {
		return exitCode(1)
	}
	return nil
}
