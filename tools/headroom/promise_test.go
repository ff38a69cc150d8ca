package main

import (
	"encoding"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

// Each line of this file is a fact about the command that a release has made a promise.
const promisesFile = "../../testdata/api/command.txt"

var recordPromises = flag.Bool("record-promises", false, "write testdata/api/command.txt, at a release")

// A jsonOutput is what a command prints for --json, and arguments that have it do so.
type jsonOutput struct {
	report reflect.Type
	args   string
}

var jsonOutputs = map[string]jsonOutput{
	"headroom replay":      {reflect.TypeFor[replayReport](), "--fit --budget 1KiB trace.mtrace"},
	"headroom rom build":   {reflect.TypeFor[buildReport](), "-o data.rom data.json"},
	"headroom rom engine":  {reflect.TypeFor[buildReport](), "-o engine.rom"},
	"headroom rom inspect": {reflect.TypeFor[examination](), "data.rom"},
	"headroom rom verify":  {reflect.TypeFor[verifyReport](), "data.rom"},
	"headroom run":         {reflect.TypeFor[runStats](), "-e 1"},
	"headroom stress":      {reflect.TypeFor[stressReport](), "--ops 10 --model small"},
}

// factsOf lists what a script that calls cmd, or a command below it, can rely on.
func factsOf(cmd *command, name string, outputs map[string]jsonOutput) []string {
	facts := []string{name}
	if cmd.version != nil {
		facts = append(facts, name+" --version")
	}
	for _, sub := range cmd.subcommands {
		facts = append(facts, factsOf(sub, name+" "+sub.name, outputs)...)
	}
	if cmd.setup == nil {
		return facts
	}
	for n := range 4 {
		if cmd.checkOperands(make([]string, n)) == nil {
			facts = append(facts, fmt.Sprintf("%s operands %d", name, n))
		}
	}
	flags := pflag.NewFlagSet(name, pflag.ContinueOnError)
	cmd.setup(flags)
	flags.VisitAll(func(f *pflag.Flag) {
		// The type of a choice lists the choices, to which a release may add.
		for kind := range strings.SplitSeq(f.Value.Type(), "|") {
			facts = append(facts, fmt.Sprintf("%s --%s takes %s", name, f.Name, kind))
		}
		if f.Shorthand != "" {
			facts = append(facts, fmt.Sprintf("%s --%s is -%s", name, f.Name, f.Shorthand))
		}
	})
	if output, ok := outputs[name]; ok {
		facts = append(facts, jsonFacts(output.report, name+" json ")...)
	}
	return facts
}

// jsonFacts gives the JSON type of the value at path, and of all that is in it.
func jsonFacts(t reflect.Type, path string) []string {
	is := func(kind string, inside ...string) []string {
		return append([]string{strings.TrimSpace(path) + " is " + kind}, inside...)
	}
	switch zero := reflect.New(t); {
	case zero.Type().Implements(reflect.TypeFor[json.Marshaler]()):
		return is("written by " + t.Name())
	case t.Kind() == reflect.String, zero.Type().Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return is("string")
	case zero.Elem().CanInt(), zero.Elem().CanUint():
		return is("integer")
	case zero.Elem().CanFloat():
		return is("number")
	case t.Kind() == reflect.Pointer:
		return jsonFacts(t.Elem(), path)
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		return is("array", jsonFacts(t.Elem(), path+"[]")...)
	case t.Kind() == reflect.Map:
		return is("object", jsonFacts(t.Elem(), path+".*")...)
	case t.Kind() == reflect.Struct:
		return is("object", fieldFacts(t, path, false)...)
	}
	return is(t.Kind().String())
}

func fieldFacts(t reflect.Type, path string, optional bool) (facts []string) {
	for field := range t.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		pointer := field.Type.Kind() == reflect.Pointer
		switch {
		case field.Anonymous && name == "" && pointer:
			facts = append(facts, fieldFacts(field.Type.Elem(), path, true)...)
			continue
		case field.Anonymous && name == "":
			facts = append(facts, fieldFacts(field.Type, path, optional)...)
			continue
		case name == "-" || !field.IsExported():
			continue
		case name == "":
			name = field.Name
		}
		if strings.Contains(options, "string") {
			field.Type = reflect.TypeFor[string]()
		}
		facts = append(facts, jsonFacts(field.Type, path+"."+name)...)
		if !optional && !pointer && !strings.Contains(options, "omit") {
			facts = append(facts, path+"."+name+" is always there")
		}
	}
	return facts
}

func missing(promised, facts []string) []string {
	return slices.DeleteFunc(slices.Clone(promised), func(fact string) bool { return slices.Contains(facts, fact) })
}

func TestCommandKeepsItsPromises(t *testing.T) {
	facts := factsOf(newRoot(), "headroom", jsonOutputs)
	recorded, err := os.ReadFile(promisesFile)
	if err != nil {
		t.Fatal(err)
	}
	for _, fact := range missing(strings.Split(strings.TrimSpace(string(recorded)), "\n"), facts) {
		t.Errorf("no longer true: %s", fact)
	}
	for _, fact := range facts {
		if name, ok := strings.CutSuffix(fact, " --json takes bool"); ok && jsonOutputs[name].report == nil {
			t.Errorf("%s has --json, and is not in jsonOutputs", name)
		}
	}
	if *recordPromises && !t.Failed() {
		if err := os.WriteFile(promisesFile, []byte(strings.Join(facts, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// The facts about JSON come from types, so each command must really print the type that is listed for it.
func TestCommandsPrintTheirReports(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "off") // Otherwise run sets a limit for this process.
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"trace.mtrace": "+ 0x100 0x2000\n", "data.json": "[1]"} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	// In this order, an image is built before it is read.
	for _, name := range slices.Sorted(maps.Keys(jsonOutputs)) {
		output := jsonOutputs[name]
		var stdout, stderr strings.Builder
		execute(newRoot(), strings.Fields(name + " --json " + output.args)[1:], newConsole(nil, &stdout, &stderr))
		var printed any
		if err := json.Unmarshal([]byte(stdout.String()), &printed); err != nil {
			t.Fatalf("%s: %v\n%s", name, err, &stderr)
		}
		checkPrinted(t, name, printed, "", jsonFacts(output.report, ""))
	}
}

func checkPrinted(t *testing.T, name string, printed any, path string, facts []string) {
	var kinds []string
	switch printed := printed.(type) {
	case bool:
		kinds = []string{"bool"}
	case string:
		kinds = []string{"string"}
	case float64:
		kinds = []string{"integer", "number"}
	case []any:
		kinds = []string{"array"}
		for _, item := range printed {
			checkPrinted(t, name, item, path+"[]", facts)
		}
	case map[string]any:
		kinds = []string{"object"}
		for key, item := range printed {
			checkPrinted(t, name, item, path+"."+key, facts)
		}
		for _, fact := range facts {
			field, always := strings.CutSuffix(fact, " is always there")
			if key, inside := strings.CutPrefix(field, path+"."); always && inside && !strings.Contains(key, ".") && printed[key] == nil {
				t.Errorf("%s does not print %s", name, field)
			}
		}
	}
	if !slices.ContainsFunc(kinds, func(kind string) bool { return slices.Contains(facts, path+" is "+kind) }) {
		t.Errorf("%s prints %v at %q, which its report does not have", name, printed, path)
	}
}

func TestLossesBreakPromisesAndAdditionsDoNot(t *testing.T) {
	type item struct {
		Size int `json:"size"`
	}
	type tool struct {
		name, operands string
		declare        func(*pflag.FlagSet)
		report         any
	}
	released := tool{"leaf", "FILE", func(f *pflag.FlagSet) { f.IntP("count", "c", 0, "") }, struct{ Items []item }{}}
	facts := func(of tool) []string {
		leaf := &command{name: of.name, operands: strings.Fields(of.operands), setup: func(f *pflag.FlagSet) action { of.declare(f); return nil }}
		return factsOf(&command{subcommands: []*command{leaf}}, "x", map[string]jsonOutput{"x leaf": {report: reflect.TypeOf(of.report)}})
	}
	for _, test := range []struct {
		change func(*tool)
		lost   string
	}{
		{func(c *tool) { c.name = "twig" }, "x leaf"},
		{func(c *tool) { c.operands = "FILE OTHER" }, "x leaf operands 1"},
		{func(c *tool) { c.declare = func(*pflag.FlagSet) {} }, "x leaf --count takes int"},
		{func(c *tool) { c.declare = func(f *pflag.FlagSet) { f.BoolP("count", "c", false, "") } }, "x leaf --count takes int"},
		{func(c *tool) { c.declare = func(f *pflag.FlagSet) { f.Int("count", 0, "") } }, "x leaf --count is -c"},
		{func(c *tool) { c.report = struct{ Things []item }{} }, "x leaf json .Items is array"},
		{func(c *tool) { c.report = struct{ Items []struct{} }{} }, "x leaf json .Items[].size is integer"},
		{func(c *tool) {
			c.report = struct {
				Items []struct {
					Size float64 `json:"size"`
				}
			}{}
		}, "x leaf json .Items[].size is integer"},
		{func(c *tool) {
			c.report = struct {
				Items []item `json:",omitempty"`
			}{}
		}, "x leaf json .Items is always there"},
		{func(c *tool) {
			c.operands, c.declare = "FILE...", func(f *pflag.FlagSet) { released.declare(f); f.Bool("more", false, "") }
			c.report = struct{ More, Items []item }{}
		}, ""},
	} {
		changed := released
		test.change(&changed)
		if lost := append(missing(facts(released), facts(changed)), ""); lost[0] != test.lost {
			t.Errorf("lost %q, want first %q", lost, test.lost)
		}
	}
}
