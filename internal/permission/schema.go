// Package permission owns what users may do: each application's schema, the roles that users hold, and the answer
// that follows from the two.
package permission

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const (
	maxPermissions   = 10_000
	maxRoles         = 1000
	maxNameBytes     = 128
	maxDescription   = 1024
	mistakesReported = 20
)

// Schema is an application's permissions and roles, by name. The JSON names are stored.
type Schema struct {
	Permissions map[string]Permission `json:"permissions,omitempty"`
	Roles       map[string]Role       `json:"roles,omitempty"`
}

// Permission is something that a user may or may not do.
type Permission struct {
	Default     bool   `json:"default"`
	Description string `json:"description,omitempty"`
	Protected   bool   `json:"protected,omitempty"`
}

// Role sets some permissions true or false, and leaves the rest.
type Role struct {
	Sets        map[string]bool `json:"sets,omitempty"`
	Includes    []string        `json:"includes,omitempty"`
	Description string          `json:"description,omitempty"`
	Protected   bool            `json:"protected,omitempty"`
}

func sortedNames[V any](byName map[string]V) []string { return slices.Sorted(maps.Keys(byName)) }

func (s Schema) checkSize() error {
	if len(s.Permissions) > maxPermissions || len(s.Roles) > maxRoles {
		return refusal.Newf(refusal.TooLarge, "a schema has at most %d permissions and %d roles", maxPermissions, maxRoles)
	}
	return nil
}

// validate reports what is wrong with a schema, all at once.
func (s Schema) validate() error {
	var mistakes []string
	addf := func(format string, args ...any) { mistakes = append(mistakes, fmt.Sprintf(format, args...)) }
	for _, name := range sortedNames(s.Permissions) {
		if !isName(name) || strings.ContainsAny(name, " ,") || slices.Contains(strings.Split(name, "."), "") {
			addf("permission %.140q: a name is words joined by dots, in at most %d bytes, with no space or comma", name, maxNameBytes)
			continue
		}
		for i, char := range name {
			if _, exists := s.Permissions[name[:i]]; exists && char == '.' {
				addf("%q and %q cannot both be permissions", name[:i], name)
			}
		}
		if len(s.Permissions[name].Description) > maxDescription {
			addf("permission %q: a description has at most %d bytes", name, maxDescription)
		}
	}
	for _, name := range sortedNames(s.Roles) {
		s.validateRole(name, addf)
	}
	if cycle := s.findCycle(); cycle != nil {
		addf("roles include each other: %.300q", strings.Join(cycle, " > "))
	}
	if extra := len(mistakes) - mistakesReported; extra > 0 {
		mistakes = append(mistakes[:mistakesReported], fmt.Sprintf("and %d more", extra))
	}
	if len(mistakes) > 0 {
		return refusal.New(refusal.InvalidArgument, strings.Join(mistakes, "; "))
	}
	return nil
}

func (s Schema) validateRole(name string, addf func(string, ...any)) {
	role := s.Roles[name]
	if !isName(name) {
		addf("role %.140q: a name has 1 to %d bytes of visible text, with no space at either end", name, maxNameBytes)
		return
	}
	if len(role.Description) > maxDescription {
		addf("role %q: a description has at most %d bytes", name, maxDescription)
	}
	for _, permission := range sortedNames(role.Sets) {
		if _, exists := s.Permissions[permission]; !exists {
			addf("role %q sets %.140q, which is not a permission", name, permission)
		}
	}
	for _, included := range role.Includes {
		if _, exists := s.Roles[included]; !exists {
			addf("role %q includes %.140q, which is not a role", name, included)
		}
	}
}

func isName(name string) bool {
	return name != "" && len(name) <= maxNameBytes && name == strings.TrimSpace(name) && utf8.ValidString(name) &&
		!strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) })
}

// findCycle returns a path of includes that ends where it began, if there is one.
func (s Schema) findCycle() []string {
	done, onPath := map[string]bool{}, map[string]bool{}
	var path []string
	var visit func(name string) bool
	visit = func(name string) (found bool) {
		if done[name] {
			return false
		}
		if path = append(path, name); onPath[name] {
			path = path[slices.Index(path, name):]
			return true
		}
		if onPath[name] = true; slices.ContainsFunc(s.Roles[name].Includes, visit) {
			return true
		}
		done[name], path = true, path[:len(path)-1]
		return false
	}
	if slices.ContainsFunc(sortedNames(s.Roles), visit) {
		return path
	}
	return nil
}
