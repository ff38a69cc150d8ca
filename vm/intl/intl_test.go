package intl_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm"
	"github.com/headroom/headroom/vm/intl"
)

func ExampleCLDR() {
	m, err := vm.New(vm.Options{Intl: intl.CLDR()})
	if err != nil {
		panic(err)
	}
	defer m.Close()
	fmt.Println(m.Eval(context.Background(), `new Date(0).toLocaleDateString("de", {dateStyle: "full", timeZone: "Asia/Tokyo"})`))
	// Output: Donnerstag, 1. Januar 1970 <nil>
}

func open(t *testing.T, options vm.Options) *vm.VM {
	t.Helper()
	m, err := vm.New(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Close() })
	return m
}

// expect checks the text of a value, or the name of what is thrown.
func expect(t *testing.T, m *vm.VM, source, want string) {
	t.Helper()
	v, err := m.Eval(t.Context(), source)
	got := v.String()
	if thrown, ok := errors.AsType[*vm.Exception](err); ok {
		got = thrown.Name
	}
	if got != want {
		t.Errorf("%s\n got %q (%v)\nwant %q", source, got, err, want)
	}
}

// The VMs run at once, since they share the tables and the caches.
func TestValues(t *testing.T) {
	cases, err := os.ReadFile("testdata/values.txt")
	if err != nil {
		t.Fatal(err)
	}
	var all sync.WaitGroup
	for _, model := range []vm.Model{vm.Large, vm.Small, vm.Large} {
		m := open(t, vm.Options{Intl: intl.CLDR(), Model: model, Budget: 32 << 10})
		all.Go(func() {
			expect(t, m, "const moment = Date.UTC(2019, 10, 23, 15, 4, 5, 678)", "undefined")
			for line := range strings.Lines(string(cases)) {
				if at := strings.LastIndex(line, " => "); at >= 0 && line[0] != '#' {
					expect(t, m, line[:at], strings.TrimRight(line[at+len(" => "):], "\r\n"))
				}
			}
		})
	}
	all.Wait()
}

func TestResolvedOptionsShowAFallback(t *testing.T) {
	m := open(t, vm.Options{Intl: intl.CLDR()})
	for source, want := range map[string]string{
		`new Intl.NumberFormat("sw-KE").resolvedOptions().locale`:                                   "en-US",
		`new Intl.PluralRules("sw-KE").resolvedOptions().locale`:                                    "sw",
		`new Intl.DateTimeFormat("ja-u-ca-japanese").resolvedOptions().locale`:                      "ja",
		`new Intl.DateTimeFormat("th").resolvedOptions().calendar`:                                  "gregory",
		`new Intl.NumberFormat("en", {numberingSystem: "roman"}).resolvedOptions().numberingSystem`: "latn",
		`new Intl.Collator("en", {collation: "emoji"}).resolvedOptions().collation`:                 "default",
		`Intl.NumberFormat.supportedLocalesOf(["sw", "pt-AO"])`:                                     "pt-AO",
	} {
		expect(t, m, source, want)
	}
}

func TestBadInput(t *testing.T) {
	m := open(t, vm.Options{Intl: intl.CLDR()})
	for _, source := range []string{
		`new Intl.DateTimeFormat("en", {timeZone: "Local"})`,
		`new Intl.DateTimeFormat("en", {timeZone: "Europe/../UTC"})`,
		`new Intl.DateTimeFormat("en", {timeZone: "+24:00"})`,
		`new Intl.DateTimeFormat("en", {timeZone: ""})`,
		`new Intl.NumberFormat("en", {style: "unit", unit: "meter/other"})`,
		`new Intl.NumberFormat("en", {currency: "US$"})`,
		`new Intl.NumberFormat().format("1." + "0".repeat(1e5))`,
		`new Intl.Locale("en-x" + "-a".repeat(1000))`,
		`"a".localeCompare("b", "")`,
	} {
		expect(t, m, source, "RangeError")
	}
}

func TestWithoutIntl(t *testing.T) {
	m := open(t, vm.Options{})
	for source, want := range map[string]string{
		`typeof Intl`: "undefined",
		`[1234567.8915, -0.0004, 999.9995, -123456, 1e21, -1 / 0].map(n => n.toLocaleString("en-US")).join(" ")`: "1,234,567.892 -0 1,000 -123,456 1,000,000,000,000,000,000,000 -∞",
		`[-1234567n].toLocaleString([], {})`:                            "-1,234,567",
		`["b", "á", "A", "a"].sort((a, b) => a.localeCompare(b, "en"))`: "a,A,á,b",
		`new Date(2019, 10, 23).toLocaleDateString(["en-us"])`:          "11/23/2019",
		`"I".toLocaleLowerCase("de")`:                                   "i",
	} {
		expect(t, m, source, want)
	}
	for _, source := range []string{
		`(1).toLocaleString("de")`, `1n.toLocaleString("en", {style: "percent"})`, `[1].toLocaleString("de")`,
		`new Uint8Array(1).toLocaleString("de")`, `new Date(0).toLocaleString(undefined, {timeZone: "UTC"})`,
		`new Date(0).toLocaleDateString("en-GB")`, `new Date(0).toLocaleTimeString(["fr"])`,
		`"a".localeCompare("A", undefined, Object.create({numeric: true}))`, `"I".toLocaleLowerCase("TR-tr")`, `"i".toLocaleUpperCase(["az"])`,
	} {
		expect(t, m, source, "TypeError")
	}
}

func TestOnlyThisPackageLinksTheTables(t *testing.T) {
	imports := func(pkg string) string {
		out, err := exec.Command("go", "list", "-deps", pkg).Output()
		if err != nil {
			t.Fatal(err)
		}
		return string(out)
	}
	without, with := imports(".."), imports(".")
	for _, tables := range []string{"vm/internal/intl/cldr\n", "x/text/collate\n", "time/tzdata\n"} {
		if strings.Contains(without, tables) || !strings.Contains(with, tables) {
			t.Errorf("%q should be linked by vm/intl, and not by vm", tables)
		}
	}
}

func TestObjectsSurviveAnImageAndAFork(t *testing.T) {
	data, err := vm.Build(t.Context(), vm.Program{Preinit: true, Intl: intl.CLDR(), Source: `
		var german = new Intl.NumberFormat("de"), compare = new Intl.Collator("sv").compare`})
	if err != nil {
		t.Fatal(err)
	}
	image, err := rom.FromBytes(data)
	if err != nil {
		t.Fatal(err)
	}
	fork, err := open(t, vm.Options{Image: image, Intl: intl.CLDR()}).Fork()
	if err != nil {
		t.Fatal(err)
	}
	defer fork.Close()
	expect(t, fork, `[german.format(1234.5), compare("ä", "z"), typeof Intl]`, "1.234,5,1,object")

	plain := open(t, vm.Options{Image: image})
	expect(t, plain, `typeof Intl`, "undefined")
	expect(t, plain, `compare("ä", "z")`, "TypeError")
}

func TestCostsNothingUntilUsed(t *testing.T) {
	with, without := open(t, vm.Options{Intl: intl.CLDR(), Budget: 4 << 10}), open(t, vm.Options{Budget: 4 << 10})
	if with.Stats().Used != without.Stats().Used {
		t.Errorf("a new VM uses %d bytes with Intl, and %d without", with.Stats().Used, without.Stats().Used)
	}
	expect(t, with, `1e6.toLocaleString("de")`, "1.000.000")
}

func TestLimits(t *testing.T) {
	m := open(t, vm.Options{Intl: intl.CLDR(), Budget: 256 << 10})
	for _, source := range []string{
		`for (const kept = [];;) kept.push(new Intl.DateTimeFormat())`,
		`let n = 0; new Intl.Collator(new Proxy({length: 1e9}, {has: () => true, get: (o, k) => o[k] ?? "en-x-" + n++}))`,
		`new Intl.ListFormat().format(function* () { for (;;) yield "item" }())`,
	} {
		if _, err := m.Eval(t.Context(), source); !errors.Is(err, headroom.ErrOutOfMemory) {
			t.Errorf("%s gave %v", source, err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := m.Eval(ctx, `Intl.getCanonicalLocales({length: 2 ** 53})`); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an endless list of locales gave %v", err)
	}
}

func TestDatesFollowTheHostsZoneAndClock(t *testing.T) {
	tokyo, err := time.LoadLocation("Asia/Tokyo")
	if err != nil {
		t.Fatal(err)
	}
	evening := vm.TimeFunc(func() time.Time { return time.Date(2020, 1, 1, 20, 0, 0, 0, time.UTC) })
	for zone, want := range map[*time.Location]string{
		tokyo: "Asia/Tokyo,1/2/2020,5:00:00 AM", time.FixedZone("", -90*60): "-01:30,1/1/2020,6:30:00 PM",
	} {
		m := open(t, vm.Options{Intl: intl.CLDR(), Location: zone, Time: evening})
		expect(t, m, `const f = new Intl.DateTimeFormat; [f.resolvedOptions().timeZone, f.format(), new Date().toLocaleTimeString()]`, want)
	}
}
