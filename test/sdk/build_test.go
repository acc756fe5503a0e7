// Package sdk holds the C++ and the C# SDK to one set of scenarios, against the built server. Each SDK is worked through
// a driver, in cpp/ and csharp/. With SDK_SANITIZERS=1, the C++ one runs under the address and the thread sanitizer.
// With SDK_DOTNET=1, the C# one runs on .NET as well as on Mono.
package sdk

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/sallyport-sso/sallyport/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// language is one build of one SDK's driver.
type language struct {
	name  string
	needs []string
	// build returns the command that runs the driver.
	build func() ([]string, error)
}

var languages = func() []language {
	all := []language{cpp("cpp", ""), csharp()}
	if os.Getenv("SDK_SANITIZERS") != "" {
		all = []language{cpp("cpp-address", "address,undefined"), cpp("cpp-thread", "thread"), csharp()}
	}
	if os.Getenv("SDK_DOTNET") != "" {
		all = append(all, dotnet())
	}
	return all
}()

func run(dir string, command ...string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%v: %w\n%s", command, err, output)
	}
	return nil
}

func cpp(name, sanitizers string, options ...string) language {
	return language{name, []string{"cmake", "c++"}, sync.OnceValues(func() ([]string, error) {
		dir := filepath.Join(harness.RunDir(), name)
		if err := run(".", append([]string{"cmake", "-S", "cpp", "-B", dir, "-DSANITIZERS=" + sanitizers}, options...)...); err != nil {
			return nil, fmt.Errorf("%w: %w", errNoLibraries, err)
		}
		return []string{filepath.Join(dir, "driver")}, run(".", "cmake", "--build", dir, "--target", "driver", "--parallel", fmt.Sprint(runtime.NumCPU()))
	})}
}

// csharp compiles against .NET Framework 4.7.1, which is the first with all of netstandard2.0.
func csharp() language {
	return language{"csharp", []string{"mcs", "mono"}, sync.OnceValues(func() ([]string, error) {
		library, driver := filepath.Join(harness.RunDir(), "Sallyport.dll"), filepath.Join(harness.RunDir(), "Driver.exe")
		if err := run("../../sdk/csharp", "mcs", "-sdk:4.7.1", "-langversion:7.2", "-warnaserror", "-optimize", "-doc:"+library+".xml", "-target:library",
			"-out:"+library, "-r:System.Net.Http", "-r:System.Runtime.Serialization", "-r:System.Xml.Linq", "-recurse:Runtime/*.cs"); err != nil {
			return nil, err
		}
		return []string{"mono", driver}, run("csharp", "mcs", "-warnaserror", "-r:"+library, "-r:System.Net.Http", "-out:"+driver, "Driver.cs")
	})}
}

// dotnet builds the SDK from its project file, with whichever .NET is installed.
func dotnet() language {
	return language{"dotnet", []string{"dotnet"}, sync.OnceValues(func() ([]string, error) {
		dir := filepath.Join(harness.RunDir(), "dotnet")
		offline, err := filepath.Abs("csharp/Offline.props")
		if err != nil {
			return nil, err
		}
		return []string{"dotnet", filepath.Join(dir, "bin/Driver/release/Driver.dll")}, run("csharp",
			"env", "DOTNET_CLI_TELEMETRY_OPTOUT=1", "DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE=1",
			"dotnet", "build", "-c", "Release", "--disable-build-servers", "--artifacts-path", dir, "-p:DirectoryBuildPropsPath="+offline)
	})}
}

var errNoLibraries = errors.New("this test needs libcurl, OpenSSL 3 and nlohmann-json, with their headers")

func (l language) command(t testing.TB) []string {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the drivers are for Linux")
	}
	for _, program := range l.needs {
		harness.Need(t, program)
	}
	harness.DependOn(t, "../../sdk", "../../examples", "cpp", "csharp")
	command, err := l.build()
	if errors.Is(err, errNoLibraries) {
		t.Skip(err)
	}
	harness.Check(t, err)
	return command
}

// inEachLanguage runs a scenario on servers of its own.
func inEachLanguage(t *testing.T, scenario func(t *testing.T, l language)) {
	t.Parallel()
	var running sync.WaitGroup // The scenarios mostly wait, so they run side by side however few cores there are.
	for _, l := range languages {
		running.Go(func() {
			t.Run(l.name, func(t *testing.T) {
				l.command(t)
				scenario(t, l)
			})
		})
	}
	running.Wait()
}
