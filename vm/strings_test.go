package vm

import (
	"fmt"
	"strings"
	"testing"

	"github.com/headroom/headroom/internal/core"
)

// alphabets have words of five units each.
var alphabets = map[string]string{"ASCII": "Cafe ", "Latin": "Café ", "CJK": "日本語版 ", "emoji": "😀😎 "}

// linearUses each do work in proportion to n. They have s, of n words of w, which has five units and ends in a space.
var linearUses = map[string]string{
	"length":        `for (let i = 0; i < s.length; i++);`,
	"element":       `each(i => s[i]); each(i => Object(s)[i])`,
	"many in step":  `const all = Array.from({length: 9}, (_, k) => [k, s].join("")); each(i => all.forEach(t => t.charCodeAt(i) + t.length))`,
	"many by turns": `const all = Array.from({length: n / 4}, (_, k) => k + w.repeat(40)); for (let i = 100; i < 110; i++) all.forEach(t => t[i])`,
	"lines":         `const text = (w.repeat(30) + "\n").repeat(n / 5), r = /.+/g; for (let m; m = r.exec(text);) for (let t = m[0], k = 0; k < 6; k++) t = t.slice(t.indexOf(" ") + 1)`,

	"at":                             `each(i => s.at(-i))`,
	"charAt":                         `each(i => s.charAt(i))`,
	"charCodeAt":                     `each(i => s.charCodeAt(i))`,
	"codePointAt":                    `each(i => s.codePointAt(i))`,
	"concat":                         `let t = ""; each(() => { t = t.concat(w); t[t.length >> 1] })`,
	"endsWith":                       `each(i => s.endsWith(w, i))`,
	"includes":                       `each(i => s.includes(" ", i))`,
	"indexOf":                        `each(i => s.indexOf(" ", i))`,
	"lastIndexOf":                    `each(i => s.lastIndexOf(" ", i))`,
	"localeCompare":                  `s.localeCompare(s + "a")`,
	"match":                          `s.match(/\S+/g)`,
	"matchAll":                       `[...s.matchAll(/(\S)\S*/dgu)]`,
	"normalize":                      `s.normalize("NFD").normalize()`,
	"padEnd":                         `let t = ""; each(() => t = t.padEnd(t.length + 5, w))`,
	"padStart":                       `let t = ""; each(() => t = t.padStart(t.length + 5, w))`,
	"repeat":                         `s.repeat(3)`,
	"replace":                        `s.replace(/ /g, (m, at) => s[at >> 1]); while (s) s = s.replace(/^\S+\s/, "")`,
	"replaceAll":                     `s.replaceAll(" ", (m, at) => at)`,
	"search":                         `each(() => s.search(/ /))`,
	"slice":                          `each(i => s.slice(i)); while (s) s = s.slice(1, -1)`,
	"split":                          `s.split(" "); s.split(""); s.split(/( )/)`,
	"startsWith":                     `each(i => s.startsWith(w, i))`,
	"substr":                         `each(i => s.substr(i, 7))`,
	"substring":                      `each(i => s.substring(0, i))`,
	"toLocaleLowerCase":              `s.toLocaleLowerCase()`,
	"toLocaleUpperCase":              `s.toLocaleUpperCase()`,
	"toLowerCase":                    `s.toLowerCase()`,
	"toUpperCase":                    `s.toUpperCase()`,
	"toString":                       `each(() => s.toString() + /a/.toString())`,
	"valueOf":                        `each(() => s.valueOf())`,
	"trim":                           `while (s) s = s.slice(4).trim()`,
	"trimEnd trimRight":              `while (s) s = s.trimEnd().slice(0, -4)`,
	"trimStart trimLeft":             `while (s) s = s.slice(4).trimStart()`,
	"isWellFormed toWellFormed":      `(s + "\ud800").toWellFormed().isWellFormed()`,
	"anchor fontcolor fontsize link": `each(() => s.anchor(w) + s.fontcolor(w) + s.fontsize(w) + s.link(w))`,
	"big blink bold fixed italics small strike sub sup": `each(() => s = s.big().blink().bold().fixed().italics().small().strike().sub().sup())`,
	"statics":  `while (/^\S+ /.test(s)) s = RegExp.rightContext`,
	"escape":   `RegExp.escape(s)`,
	"iterator": `for (const c of s);`,

	"exec":       `const r = /\S+/y; each(i => { r.lastIndex = i; r.exec(s) })`,
	"test":       `const r = / /g; each(i => { r.lastIndex = i; r.test(s) })`,
	"compile":    `/a/.compile(s)`,
	"a subclass": `class R extends RegExp { exec(t) { return super.exec(t) } }; s.replace(new R(" ", "g"), "-"); s.split(new R(" ", "u")); s.match(new R("", "gu"))`,

	"endings":         `const kept = []; each(i => { const t = s + i + w; kept.push(t); t.endsWith(w); t.at(-7); t.slice(-9) })`,
	"beginnings":      "each(i => `${i}${s}`.startsWith(w))",
	"wrapping":        "let t = ''; each(() => { t = w + t + ')'; t = `(${t}${w}`; t[t.length >> 1]; /^x/.test(t) })",
	"a queue":         `each(() => { s = s.slice(5) + w; s[s.length >> 1] })`,
	"unit by unit":    `let t = ""; for (let i = 0; i < s.length; i++) t += s[i]; if (t !== s) throw t`,
	"a trial ending":  `let t = ""; each(() => { (t + "?").length; t += w })`,
	"a changed start": `each(() => s = s.replace(w, ""))`,
}

const growthPrelude = `function each(f) { for (let k = 0; k < n; k++) f(k * 7919 % n * 5) }`

// stringWork returns the bytes that a script copies or scans in the string layer.
func stringWork(t *testing.T, options Options, source string) int64 {
	t.Helper()
	m := open(t, options)
	if _, err := m.Eval(t.Context(), source); err != nil {
		t.Fatal(err)
	}
	return m.inner.View().StringWork()
}

// mustBeLinear compares the work for a size with that for ten times it.
func mustBeLinear(t *testing.T, name string, work func(n int) int64) {
	t.Helper()
	const n = 1000
	if small, large := work(n), work(10*n); large > 20*max(small, 16*n) {
		t.Errorf("%s: the work grows from %d to %d", name, small, large)
	}
}

func TestStringWorkGrowsWithTheText(t *testing.T) {
	for name, use := range linearUses {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for alphabet, word := range alphabets {
				mustBeLinear(t, alphabet, func(n int) int64 {
					return stringWork(t, Options{}, fmt.Sprintf("var n = %d, w = %q, s = w.repeat(n); %s; %s", n, word, growthPrelude, use))
				})
			}
		})
	}
}

func TestStringsInROMAreIndexed(t *testing.T) {
	mustBeLinear(t, "an image", func(n int) int64 {
		source := fmt.Sprintf(`var n = %d, all = Array.from({length: 9}, (_, k) => k + "Café ".repeat(n) + k)`, n)
		return stringWork(t, Options{Image: openImage(t, sure(Build(t.Context(), Program{Source: source, Preinit: true})))}, growthPrelude+`
			each(i => all.forEach(s => { if (s[i + 4] + s.slice(i + 1).at(3) + s.length !== "éé" + (5 * n + 2)) throw i }))`)
	})
}

func TestEveryStringMethodHasAGrowthCase(t *testing.T) {
	covered := map[string]bool{"constructor": true}
	for names := range linearUses {
		for name := range strings.FieldsSeq(names) {
			covered[name] = true
		}
	}
	v, err := open(t, Options{}).Eval(t.Context(), `[String.prototype, RegExp.prototype].flatMap(p =>
		Object.entries(Object.getOwnPropertyDescriptors(p)).filter(([, d]) => typeof d.value == "function").map(([name]) => name)).join(" ")`)
	if err != nil {
		t.Fatal(err)
	}
	for name := range strings.FieldsSeq(v.String()) {
		if !covered[name] {
			t.Errorf("%s has none", name)
		}
	}
}

// shuffle does random things to strings, and the same to arrays of their units.
const shuffle = `
let seed = %d;
const random = n => (seed = seed * 48271 %% 2147483647) %% n;
const letters = ["a", "b", "é", "語", "😀", "\ud83d", "\ude00"];
function made() {
	const kinds = [2, 3, 5, 7][random(4)], units = [];
	for (let n = [1, 20, 300, %[3]d][random(4)]; n > 0; n--) units.push(letters[random(kinds)]);
	const s = units.join("");
	return [s, Uint16Array.from(s.split(""), c => c.charCodeAt(0))];
}
const pool = [made(), made(), made(), made(), made(), made()];
for (let round = 0; round < %[2]d; round++) {
	const at = random(pool.length), [s, units] = pool[at], to = random(3) ? at : random(pool.length);
	const other = () => random(3) ? made() : pool[random(pool.length)];
	const join = ([a, x], [b, y]) => { const z = new Uint16Array(x.length + y.length); z.set(x); z.set(y, x.length); return [a + b, z] };
	switch (units.length > 2 * %[3]d ? 2 : random(8)) {
	case 0: case 5: pool[to] = join(pool[at], other()); break;
	case 1: pool[to] = join(other(), pool[at]); break;
	case 2: {
		const from = random(2) * random(1 + (units.length >> 1)), end = units.length - random(2) * random(1 + (units.length >> 2));
		pool[to] = [s.slice(from, end), units.slice(from, end)];
		break;
	}
	case 3: if (random(4) == 0) new Set().has(s); break;
	case 4: if (s !== String.fromCharCode.apply(null, units)) throw new Error("the text differs in round " + round); break;
	case 6: if (s.indexOf("b", units.length >> 1) !== units.indexOf(98, units.length >> 1)) throw new Error("indexOf differs in round " + round); break;
	case 7: if (random(8) == 0) squeeze();
	}
	for (const [s, units] of pool) {
		const i = random(units.length + 1);
		if (s.length !== units.length || !Object.is(s.charCodeAt(i), units[i] ?? NaN)) throw new Error("a unit differs in round " + round);
	}
}`

func TestSharedStringsAgreeWithArrays(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		for seed := 1; seed <= 8; seed++ {
			m := open(t, Options{Model: model, Budget: 128 << 10})
			rounds := 1500
			switch seed {
			case 1:
				m.inner.SetProbe(func() core.Fate { return core.MoveAll })
				rounds = 60
			case 2:
				m.inner.StepAlways(40)
				rounds = 300
			}
			// A request that cannot be met has the VM give up all that it can.
			source := "function squeeze() { try { for (let all = [];;) all.push(new ArrayBuffer(40000)) } catch {} }" + fmt.Sprintf(shuffle, seed, rounds, 800)
			if _, err := m.Eval(t.Context(), source); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	})
}

func TestSharingCausesNoOutOfMemoryError(t *testing.T) {
	const grown = `function grown(n) { let s = ""; while (s.length < n) s += "0123456789".repeat(10); return s }`
	for name, source := range map[string]string{
		"prefixes":      `for (let i = 0; i < 100; i++) { let s = grown(1100); kept.push(s); while (s.length < 1e5) s += "x".repeat(1000) }`,
		"both ends":     `for (let i = 0; i < 100; i++) { const s = "é".repeat(5e4); kept.push(s.slice(0, 600), s.slice(-600)) }`,
		"captures":      `for (let i = 0; i < 100; i++) kept.push(/y+/.exec("x".repeat(1e5) + "y".repeat(2000))[0])`,
		"slack":         `kept.push(grown(5e5)); new ArrayBuffer(5e5)`,
		"a queue":       `let s = grown(8e5); for (let i = 0; i < 3000; i++) s = s.slice(1000) + "x".repeat(1000)`,
		"a long key":    `const s = grown(7e5); kept.push(s.slice(5, 2000), new Set([s]))`,
		"a read rope":   `const s = "é".repeat(3e5); if ((s + "a" + "b").search(/ab/) !== 3e5) throw 0`,
		"indexes":       `const s = "é".repeat(4e5); s[2e5]; new ArrayBuffer(23e4); s[3e5]`,
		"a dead holder": `for (let i = 0; i < 9; i++) (() => "é".repeat(3e5)[1e5])()`,
		"medium sums":   `for (let i = 0; i < 2900; i++) kept.push("x".repeat(200) + "y".repeat(100))`,
	} {
		m := open(t, Options{Budget: 1 << 20})
		if _, err := m.Eval(t.Context(), "const kept = [];"+grown+source); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestKeptPrefixesHoldLittleInALargeBudget(t *testing.T) {
	m := open(t, Options{})
	expect(t, m, `const kept = [];
		for (let i = 0; i < 200; i++) for (let s = "", j = 0; j < 200; j++) { s += "x".repeat(1000); if (j == 1) kept.push(s) }
		kept.length`, "200")
	if peak := m.Stats().Peak; peak > 4<<20 {
		t.Errorf("400 KB of strings took %d bytes", peak)
	}
}

func TestEqualPatternsAreCompiledOnce(t *testing.T) {
	// A program is some 4 KB, so the memory shows how many there are. The last count is more than the cache takes.
	for _, count := range []int{1, 9, 65, 257, 400} {
		m := open(t, Options{Budget: 16 << 20})
		expect(t, m, fmt.Sprintf(`const kept = [], round = () => { for (let i = 0; i < %d; i++) kept.push(new RegExp("\\p{L}" + i, "u")) }; round()`, count), "undefined")
		first := m.Stats().Used
		expect(t, m, `round(); kept.at(-1).test("é" + (kept.length / 2 - 1))`, "true")
		if more := m.Stats().Used - first; more > 4096+first/5 {
			t.Errorf("%d patterns took %d bytes, and then %d more", count, first, more)
		}
	}
}

func TestCachesAndTheLastMatchYieldTheirRoom(t *testing.T) {
	m := open(t, Options{Budget: 1 << 20})
	expect(t, m, `for (let i = 0; i < 2000; i++) new RegExp("a" + i); new ArrayBuffer(1e6).byteLength`, "1000000")
	expect(t, m, `/(x)/.test("x".repeat(6e5)); RegExp.$1`, "x")
	expect(t, m, `new ArrayBuffer(9e5); try { RegExp.$1 } catch (e) { e.name }`, "RangeError")
	expect(t, m, `/(y)/.test("y"); RegExp.$1`, "y")
}
