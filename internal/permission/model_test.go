package permission

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil { // A flag on the command line still wins.
		panic(err)
	}
	os.Exit(m.Run())
}

// drawSchema lets a role include only earlier ones, so there is no cycle. There are more permissions than bits in a word.
func drawSchema(t *rapid.T) Schema {
	schema := Schema{map[string]Permission{}, map[string]Role{}}
	for i := range 70 {
		schema.Permissions[fmt.Sprint("p", i)] = Permission{Default: rapid.Bool().Draw(t, "default")}
	}
	contested := rapid.SampledFrom([]string{"p0", "p1", "p2", "p7", "p8", "p9"})
	for i := range 6 {
		role := Role{Sets: rapid.MapOf(contested, rapid.Bool()).Draw(t, "sets")}
		if i > 0 {
			role.Includes = rapid.SliceOfN(rapid.SampledFrom(sortedNames(schema.Roles)), 0, 3).Draw(t, "includes")
		}
		schema.Roles[fmt.Sprint("r", i)] = role
	}
	return schema
}

// settings is the naive model: every value that a role gives a permission, through any includes.
func settings(schema Schema, role, permission string) (values []bool) {
	if value, sets := schema.Roles[role].Sets[permission]; sets {
		values = append(values, value)
	}
	for _, included := range schema.Roles[role].Includes {
		values = append(values, settings(schema, included, permission)...)
	}
	return values
}

func TestEvaluationAgreesWithANaiveModel(t *testing.T) {
	now := time.Unix(1_800_000_000, 0)
	expiries := rapid.SampledFrom([]time.Time{{}, now.Add(-time.Second), now, now.Add(time.Second), now.Add(time.Hour)})
	rapid.Check(t, func(t *rapid.T) {
		schema, until := drawSchema(t), now.Add(time.Minute)
		if err := schema.validate(); err != nil {
			t.Fatal(err)
		}
		var held []Assignment
		var live []string
		for _, n := range rapid.SliceOfDistinct(rapid.IntRange(0, 6), rapid.ID).Draw(t, "roles") { // r6 does not exist.
			a := Assignment{Role: fmt.Sprint("r", n), ExpiresAt: expiries.Draw(t, "expiry")}
			if held = append(held, a); n < 6 && (a.ExpiresAt.IsZero() || a.ExpiresAt.After(now)) {
				if live = append(live, a.Role); !a.ExpiresAt.IsZero() && a.ExpiresAt.Before(until) {
					until = a.ExpiresAt
				}
			}
		}

		rights := compile(schema, 1).rights(held, now)
		all, granted := rights.All(), rights.Granted()
		for name, permission := range schema.Permissions {
			var values []bool
			for _, role := range live {
				values = append(values, settings(schema, role, name)...)
			}
			want := !slices.Contains(values, false) && (permission.Default || len(values) > 0)
			_, effects := rights.Explain(name)
			explained := slices.ContainsFunc(effects, func(e Effect) bool { return e.Value == want })
			if all[name] != want || slices.Contains(granted, name) != want || explained != (len(values) > 0) {
				t.Fatalf("%s is %t with the effects %v, want %t from %v", name, all[name], effects, want, values)
			}
		}
		if got := rights.Until(now.Add(time.Minute)); !got.Equal(until) {
			t.Fatalf("valid until %s, want %s", got, until)
		}
	})
}

func TestEveryMistakeInASchemaIsNamed(t *testing.T) {
	err := Schema{
		Permissions: map[string]Permission{"a": {}, "a.b.c": {}, "has space": {}, "x..y": {}},
		Roles: map[string]Role{
			"one":      {Includes: []string{"two", "ghost"}, Sets: map[string]bool{"missing": true}},
			"two":      {Includes: []string{"one"}},
			"\x1b[31m": {},
		},
	}.validate()
	for _, want := range []string{`"a" and "a.b.c"`, `"has space"`, `"x..y"`, `"ghost"`, `"missing"`, "one > two > one", `"\x1b[31m"`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v does not name %s", err, want)
		}
	}
}
