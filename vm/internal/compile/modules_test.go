package compile

import (
	"errors"
	"testing"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
)

func TestIsModule(t *testing.T) {
	for source, want := range map[string]bool{
		"import a from 'a'": true, "export {}": true, "import.meta.url": true, "await f()": true, "for await (x of y);": true,
		"import a from 'a'; let = ;": true, "await f(); let = ;": true, "with (a) {} export {}": true,
		"": false, "import('a')": false, "await (f)": false, "let = ;": false, "with (a) {} let x = ;": false,
	} {
		if IsModule(source, Options{}) != want {
			t.Errorf("%q: want %v", source, want)
		}
	}
}

func verifyAll(f *bc.Function) error {
	err := bc.Verify(f.Encode(nil), len(f.Constants), func(n int) bc.ConstantKind { return f.Constants[n].Kind })
	for _, c := range f.Constants {
		if c.Kind == bc.Nested {
			err = errors.Join(err, verifyAll(c.Function))
		}
	}
	return err
}

// What compiles as a module of either kind is valid code, whose entries name its own requests and slots.
func FuzzModule(f *testing.F) {
	f.Add(`import d, {a as b, 'x y' as c} from 'm' with {type: 'json'}; import * as n from 'n'; export {b, n as 'o'}; export * from 's'; export * as t from 't'`)
	f.Add(`export default async function* () { eval('x') } export let x = await import('a', {}), [y] = import.meta; export class C { static { x++ } } export {q} from 'q'`)
	f.Add("exports.a = require(`b`); module.exports = {c, ...require('d')}; var e = require('e'); Object.keys(e).forEach(f); return")
	f.Fuzz(func(t *testing.T, source string) {
		for _, goal := range []bc.Goal{bc.GoalModule, bc.GoalDetect} {
			code, err := Source(source, goal, Options{MaxScratch: 16 << 20})
			if err != nil {
				continue
			}
			if err := verifyAll(code); err != nil {
				t.Fatal(err)
			}
			l := code.Linkage
			for _, e := range l.Exports {
				if e.Slot > len(l.Imports)+len(l.Variables) || e.Slot == 0 && e.From.Request >= len(l.Requests) {
					t.Fatalf("the export %+v is out of range", e)
				}
			}
			for _, from := range l.Imports {
				if from.Request >= len(l.Requests) {
					t.Fatalf("the import %+v is out of range", from)
				}
			}
		}
	})
}
