package dataset

import (
	"go/importer"
	gotoken "go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sallyport-sso/sallyport/internal/cli"
	"github.com/sallyport-sso/sallyport/internal/token"
)

func TestEveryReleasedNameIsStillThere(t *testing.T) {
	t.Parallel()
	names := slices.Concat(routes(t), commandsAndFlags(t), claims(), reasons(t), goNames(t))
	slices.Sort(names)
	if *newSet != "" {
		check(t, os.MkdirAll(filepath.Join("testdata", *newSet), 0o755))
		check(t, os.WriteFile(filepath.Join("testdata", *newSet, "names.txt"), []byte(strings.Join(names, "\n")+"\n"), 0o600))
	}
	lists, _ := filepath.Glob("testdata/*/names.txt")
	if len(lists) == 0 {
		t.Fatal("there is no list of names")
	}
	for _, list := range lists {
		released, err := os.ReadFile(list)
		check(t, err)
		for name := range strings.Lines(string(released)) {
			if !slices.Contains(names, strings.TrimSpace(name)) {
				t.Errorf("%s promises %s", list, name)
			}
		}
	}
}

func routes(t *testing.T) (names []string) {
	var api struct{ Paths map[string]map[string]any }
	readJSON(t, "../../gen/openapi/sallyport.swagger.json", &api)
	for path, methods := range api.Paths {
		for method := range methods {
			names = append(names, "route "+method+" "+path)
		}
	}
	return names
}

func commandsAndFlags(t *testing.T, command ...string) (names []string) {
	var help strings.Builder
	cli.Main(t.Context(), append(slices.Clone(command), "--help"), nil, &help, io.Discard)
	own, _, _ := strings.Cut(help.String(), "Global Flags:")
	for _, flag := range regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[\w-]+)`).FindAllStringSubmatch(own, -1) {
		names = append(names, strings.Join(slices.Concat([]string{"command"}, command, flag[1:]), " "))
	}
	_, listed, _ := strings.Cut(own, "Available Commands:\n")
	listed, _, _ = strings.Cut(listed, "\n\n")
	for line := range strings.Lines(listed) {
		names = append(names, commandsAndFlags(t, append(slices.Clone(command), strings.Fields(line)[0])...)...)
	}
	return names
}

func claims() (names []string) {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[token.Claims]()) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			names = append(names, "claim "+name)
		}
	}
	return names
}

func reasons(t *testing.T) (names []string) {
	source, err := os.ReadFile("../../internal/refusal/reason.go")
	check(t, err)
	for _, reason := range regexp.MustCompile(`Reason = "(\w+)"`).FindAllSubmatch(source, -1) {
		names = append(names, "reason "+string(reason[1]))
	}
	return names
}

// goNames lists what package verify exports, with its types, as the compiler sees it.
func goNames(t *testing.T) (names []string) {
	verify, err := importer.ForCompiler(gotoken.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		file, err := exec.Command("go", "list", "-export", "-f", "{{.Export}}", path).Output()
		if err != nil {
			return nil, err
		}
		return os.Open(strings.TrimSpace(string(file)))
	}).Import("github.com/sallyport-sso/sallyport/verify")
	check(t, err)
	add := func(prefix string, object types.Object) {
		if object.Exported() {
			names = append(names, "go "+prefix+object.Name()+" "+types.TypeString(object.Type(), (*types.Package).Name))
		}
	}
	for _, name := range verify.Scope().Names() {
		object := verify.Scope().Lookup(name)
		add("", object)
		if _, isType := object.(*types.TypeName); !isType || !object.Exported() {
			continue
		}
		for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
			add(name+".", method.Obj())
		}
		if structure, ok := object.Type().Underlying().(*types.Struct); ok {
			for field := range structure.Fields() {
				add(name+".", field)
			}
		}
	}
	return names
}
