package permission

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Change is one difference between two schemas.
type Change struct {
	// Action is "add", "change" or "remove", and Kind is "permission" or "role".
	Action, Kind string
	Name, Detail string
	// Users is how many lose a removed role.
	Users int

	protected bool
}

// diff returns the changes from one schema to another, and the parts of each that they touch.
func diff(from, to Schema) (changes []Change, before, after Schema) {
	var ofRoles []Change
	changes, before.Permissions, after.Permissions = diffByName("permission", from.Permissions, to.Permissions, describePermissionChange)
	ofRoles, before.Roles, after.Roles = diffByName("role", from.Roles, to.Roles, describeRoleChange)
	for i, c := range changes {
		changes[i].protected = from.Permissions[c.Name].Protected
	}
	for i, c := range ofRoles {
		ofRoles[i].protected = from.Roles[c.Name].Protected
	}
	return append(changes, ofRoles...), before, after
}

func diffByName[T any](kind string, from, to map[string]T, describe func(from, to T) string) (changes []Change, before, after map[string]T) {
	before, after = map[string]T{}, map[string]T{}
	for _, name := range union(from, to) {
		old, had := from[name]
		current, has := to[name]
		c := Change{Action: "change", Kind: kind, Name: name, Detail: describe(old, current)}
		switch {
		case !had:
			c.Action, after[name] = "add", current
		case !has:
			c.Action, c.Detail, before[name] = "remove", "", old
		case c.Detail == "":
			continue
		default:
			before[name], after[name] = old, current
		}
		changes = append(changes, c)
	}
	return changes, before, after
}

func union[T any](a, b map[string]T) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(sortedNames(a), maps.Keys(b)))))
}

// details gathers the ways in which something changed.
type details []string

func (d *details) addIf(changed bool, format string, args ...any) {
	if changed {
		*d = append(*d, fmt.Sprintf(format, args...))
	}
}

func describePermissionChange(from, to Permission) string {
	var d details
	d.addIf(from.Default != to.Default, "default %t", to.Default)
	d.addIf(from.Protected != to.Protected, "protected %t", to.Protected)
	d.addIf(from.Description != to.Description, "description")
	return strings.Join(d, ", ")
}

func describeRoleChange(from, to Role) string {
	var d details
	for _, name := range union(from.Sets, to.Sets) {
		old, had := from.Sets[name]
		value, has := to.Sets[name]
		d.addIf(!has, "leaves %s", name)
		d.addIf(has && (!had || old != value), "%s %t", name, value)
	}
	d.addIf(!slices.Equal(from.Includes, to.Includes), "includes %q", to.Includes)
	d.addIf(from.Protected != to.Protected, "protected %t", to.Protected)
	d.addIf(from.Description != to.Description, "description")
	return strings.Join(d, ", ")
}
