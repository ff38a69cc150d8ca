// Test262 runs a copy of tc39/test262 on the VM.
//
//	go run ./vm/internal/cmd/test262 [flags] SUITE [PATH...]
//
// Each PATH is a folder or a file under SUITE/test. It exits 1 if a test fails
// or, with -expect, if the failures are not those of the list.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/suite"
)

var (
	model   = flag.String("model", "large", "small or large")
	moveAll = flag.Bool("move", false, "collect and move every block at every allocation")
	steps   = flag.Int("steps", 0, "take a step of so much `work` of an incremental collection at every allocation")
	verbose = flag.Bool("v", false, "print each failure with its reason")
	depth   = flag.Int("depth", 2, "how many levels of folders get a total")
	timeout = flag.Duration("timeout", 20*time.Second, "the limit for one run of one test")
	workers = flag.Int("j", runtime.GOMAXPROCS(0), "how many tests run at once")
	write   = flag.String("write", "", "write the names that fail to this `file`")
	expect  = flag.String("expect", "", "compare the names that fail with those in this `file`")
)

// A few tests build strings of every code point.
const largeBudget, smallBudget = 256 << 20, 320 << 10

func main() {
	flag.Var(&js.TieringOfTests, "compile", "compile every function: at-once or after-one-look; or never")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: test262 [flags] SUITE [PATH...]\nEach PATH is under SUITE/test, as in built-ins/Array.")
		flag.PrintDefaults()
	}
	if flag.Parse(); flag.NArg() == 0 || *model != "small" && *model != "large" {
		flag.Usage()
		os.Exit(2)
	}
	debug.SetGCPercent(400)
	if err := run(flag.Arg(0), flag.Args()[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "test262:", err)
		os.Exit(1)
	}
}

func run(folder string, paths []string) error {
	for n, path := range paths {
		if inside, err := filepath.Rel(folder, path); err == nil && filepath.IsLocal(inside) {
			path = inside
		}
		paths[n] = strings.TrimPrefix(filepath.ToSlash(path), "test/")
	}
	names, err := suite.Find(os.DirFS(folder), paths)
	if err != nil {
		return fmt.Errorf("%s: %w", folder, err)
	}
	options := suite.Options{Small: *model == "small", MoveAll: *moveAll, StepWork: *steps, Budget: largeBudget, Timeout: *timeout, Workers: *workers}
	if options.Small {
		options.Budget = smallBudget
	}
	results, err := suite.Run(os.DirFS(folder), names, options)
	if err != nil {
		return err
	}
	results = slices.DeleteFunc(results, func(r suite.Result) bool { return r.Skipped })
	if len(results) == 0 {
		return errors.New("no test there is in scope")
	}
	var failing strings.Builder
	for _, r := range results {
		if r.Err != nil {
			failing.WriteString(r.Name + "\n")
			if *verbose {
				fmt.Printf("FAIL %s: %.400s\n", r.Name, strings.ReplaceAll(r.Err.Error(), "\n", "; "))
			}
		}
	}
	printTotals(os.Stdout, results)
	switch {
	case *write != "":
		return os.WriteFile(*write, []byte(failing.String()), 0o644)
	case *expect != "":
		return compare(*expect, results)
	case failing.Len() > 0:
		return errors.New("some tests fail")
	}
	return nil
}

type tally struct{ passed, all int }

func printTotals(w io.Writer, results []suite.Result) {
	const whole = "total" // which sorts after the suite's folders
	totals := map[string]tally{}
	for _, r := range results {
		parts := strings.Split(r.Name, "/")
		for _, folder := range []string{strings.Join(parts[:max(min(*depth, len(parts)-1), 0)], "/"), whole} {
			t := totals[folder]
			if t.all++; r.Err == nil {
				t.passed++
			}
			totals[folder] = t
		}
	}
	for _, folder := range slices.Sorted(maps.Keys(totals)) {
		t := totals[folder]
		_, _ = fmt.Fprintf(w, "%6d of %6d %7.2f%%  %s\n", t.passed, t.all, 100*float64(t.passed)/float64(t.all), folder)
	}
}

// compare reports each test that ran and did not end as a list of failing names says.
func compare(file string, results []suite.Result) error {
	list, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	listed := strings.Fields(string(list))
	slices.Sort(listed)
	for _, r := range results {
		if _, expected := slices.BinarySearch(listed, r.Name); expected != (r.Err != nil) {
			change := "now fails:"
			if expected {
				change = "now passes:"
			}
			fmt.Println(change, r.Name)
			err = fmt.Errorf("the failures are not those in %s", file)
		}
	}
	return err
}
