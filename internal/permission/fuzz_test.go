package permission

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// included lists the roles below one, by a walk that shares nothing with findCycle or flatten.
func included(s Schema, name string) []string {
	var found []string
	for queue := slices.Clone(s.Roles[name].Includes); len(queue) > 0; queue = queue[1:] {
		if !slices.Contains(found, queue[0]) {
			found, queue = append(found, queue[0]), append(queue, s.Roles[queue[0]].Includes...)
		}
	}
	return found
}

func FuzzAValidSchemaHasNoCycleOrClashAndCompilesToWhatItSays(f *testing.F) {
	f.Add(`{"permissions":{"a.b":{},"c":{}},"roles":{"a":{"sets":{"c":true}},"b":{"sets":{"c":false},"includes":["a"]},"c":{"includes":["a","b"]}}}`)
	f.Add(`{"permissions":{"a":{},"a.b":{}}}`)
	f.Add(`{"roles":{"a":{"includes":["b"]},"b":{"includes":["a"]}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		var s Schema
		if json.Unmarshal([]byte(text), &s) != nil {
			return
		}
		if err := s.validate(); refusal.Is(err, refusal.InvalidArgument) {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		m := compile(s, 1)
		for bit, permission := range m.names {
			if slices.ContainsFunc(m.names, func(other string) bool { return strings.HasPrefix(other, permission+".") }) {
				t.Fatalf("%q is both a permission and a group of them", permission)
			}
			for name, role := range m.roles {
				says := map[bool]bool{}
				for _, other := range append(included(s, name), name) {
					if value, ok := s.Roles[other].Sets[permission]; ok {
						says[value] = true
					}
				}
				if says[true] != (role.grants.Bit(bit) == 1) || says[false] != (role.denies.Bit(bit) == 1) {
					t.Fatalf("%q sets %q to %v, and compiled otherwise", name, permission, says)
				}
			}
		}
		for name := range s.Roles {
			if slices.Contains(included(s, name), name) {
				t.Fatalf("%q includes itself", name)
			}
		}
	})
}
