package vm

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A grammar has the alternatives of each rule of testdata/grammar.txt, which explains the notation.
type grammar map[string][]alternative

type alternative struct {
	needs, forbids contexts
	parts          []part
}

// A part is some text and then, unless it is the last, a rule.
type part struct {
	text, rule string
	set, clear contexts
}

// contexts has a bit for each letter.
type contexts uint32

func contextsOf(letters string) (c contexts) {
	for _, letter := range letters {
		c |= 1 << (letter - 'a')
	}
	return c
}

var (
	guardSyntax = regexp.MustCompile(`^\?(?:([a-z])|!([a-z])) `)
	ruleSyntax  = regexp.MustCompile(`@([a-z_]+|\{.*?\})(?:\[(?:\+([a-z]+))?(?:-([a-z]+))?\])?`)
)

func parseAlternative(line string) (a alternative) {
	if guard := guardSyntax.FindStringSubmatch(line); guard != nil {
		a.needs, a.forbids, line = contextsOf(guard[1]), contextsOf(guard[2]), line[len(guard[0]):]
	}
	for _, use := range ruleSyntax.FindAllStringSubmatch(line, -1) {
		var text string
		text, line, _ = strings.Cut(line, use[0])
		a.parts = append(a.parts, part{text, use[1], contextsOf(use[2]), contextsOf(use[3])})
	}
	a.parts = append(a.parts, part{text: line})
	return a
}

func loadGrammar(t testing.TB, file string) grammar {
	t.Helper()
	text, err := os.ReadFile("testdata/" + file)
	if err != nil {
		t.Fatal(err)
	}
	g, rule := grammar{}, ""
	var used []part
	for line := range strings.Lines(string(text)) {
		if line, indented := strings.CutPrefix(strings.TrimRight(line, "\r\n"), "\t"); indented {
			a := parseAlternative(line)
			g[rule], used = append(g[rule], a), append(used, a.parts[:len(a.parts)-1]...)
		} else {
			rule = line
		}
	}
	g["nothing"] = []alternative{{}}
	for _, p := range used {
		if g[p.rule] != nil {
			continue
		}
		object, isObject := strings.CutPrefix(p.rule, "{")
		if !isObject {
			t.Fatalf("there is no rule %q", p.rule)
		}
		methods, _ := evalOn(t, Options{}, "Object.entries(Object.getOwnPropertyDescriptors("+strings.TrimSuffix(object, "}")+
			")).filter(([name, d]) => typeof d.value == 'function' && name != 'constructor').map(([name]) => name).sort().join()")
		for name := range strings.SplitSeq(methods, ",") {
			g[p.rule] = append(g[p.rule], parseAlternative(name))
		}
	}
	return g
}

// generate expands a rule. Each byte of choices picks an alternative; past them, or when deep, it is the first.
func (g grammar) generate(rule string, choices []byte) string {
	const deepest = 14
	var out strings.Builder
	var expand func(rule string, within contexts, depth int)
	expand = func(rule string, within contexts, depth int) {
		options, n := g[rule], 0
		if len(options) > 1 && len(choices) > 0 && depth < deepest {
			n, choices = int(choices[0])%len(options), choices[1:]
		}
		fits := func(a alternative) bool { return a.needs&^within == 0 && a.forbids&within == 0 }
		if skipped := slices.IndexFunc(options[n:], fits); skipped >= 0 {
			n += skipped
		} else {
			n = 0
		}
		for _, p := range options[n].parts {
			if out.WriteString(p.text); p.rule != "" {
				expand(p.rule, within&^p.clear|p.set, depth+1)
			}
		}
	}
	expand(rule, 0, 0)
	return out.String()
}
