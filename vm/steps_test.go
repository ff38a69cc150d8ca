package vm

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/headroom/headroom/internal/region"
)

// evalTrue runs a script that must give true, and leave the VM whole.
func evalTrue(t *testing.T, m *VM, source string) {
	t.Helper()
	if v, err := m.Eval(t.Context(), source); err != nil || v.String() != "true" {
		t.Errorf("got %v and %v", v, errors.Join(err, m.inner.Check()))
	}
}

func newWithBudget(t *testing.T, budget int) *VM {
	m, err := New(Options{Budget: budget})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := audit(m); err != nil {
			t.Error(err)
		}
	})
	return m
}

// Each table is changed at random beside plain arrays that say what it must hold. Values are in cycles, so that only the collector frees them.
const tablesScript = `
let seed = 1, good = true
const below = n => (seed = seed * 48271 % 2147483647) % n, box = n => { const b = {n}; b.self = b; return b }
const map = new Map, object = {}, weak = new WeakMap, sparse = [], keys = [], want = [], order = []
for (let step = 0; step < STEPS; step++) {
	const ebbing = step % (STEPS / 2) > STEPS / 3, n = ebbing || below(4) == 0 ? below(keys.length + 1) : keys.length
	keys[n] ??= {}
	if (ebbing || below(5) == 0) {
		for (let k = n; k < Math.min(n + (ebbing ? 6 : 1), keys.length); k++) {
			map.delete(k); delete object['k' + k]; weak.delete(keys[k]); delete sparse[k * 50]; want[k] = undefined
		}
	} else {
		if (want[n] === undefined) order[n] = step
		map.set(n, box(step)); object['k' + n] = box(step); weak.set(keys[n], box(step)); sparse[n * 50] = box(step); want[n] = step
	}
	const k = below(keys.length)
	good &&= [map.get(k), object['k' + k], weak.get(keys[k]), sparse[k * 50]].every(b => b?.self.n === want[k])
}
const left = keys.map((_, n) => n).filter(n => want[n] !== undefined).sort((a, b) => order[a] - order[b])
good && [...map.keys()].join() == left.join() && Object.keys(object).join() == left.map(n => 'k' + n).join() &&
	left.every(n => map.get(n).n === want[n] && object['k' + n].n === want[n] && weak.get(keys[n]).n === want[n])`

// Long arrays have their values moved while a phase is partway through them.
const arraysScript = `
let seed = 1, good = true
const below = n => (seed = seed * 48271 % 2147483647) % n, box = n => { const b = {n}; b.self = b; return b }
const boxes = [], numbers = [], scattered = []
for (let step = 0; step < STEPS; step++) {
	const at = below(boxes.length + 1), count = below(3), form = below(boxes.length < 300 ? 3 : 7)
	for (const [array, make] of [[boxes, box], [numbers, n => n]]) {
		if (form == 0) array.push(make(step))
		else if (form == 1) array.unshift(make(step))
		else if (form == 2) array.splice(at, count, make(step), make(step))
		else if (form == 3) array.splice(at, count)
		else if (form == 4) array.pop()
		else array.shift()
	}
	scattered[STEPS - step] = box(step)
	good &&= boxes[at]?.self.n === numbers[at]
}
good && boxes.every((b, n) => b.self.n === numbers[n]) && scattered.every((b, n) => b.self.n === STEPS - n)`

func TestTablesAndArraysChangeBetweenSteps(t *testing.T) {
	for name, script := range map[string]string{"tables": tablesScript, "arrays": arraysScript} {
		for _, work := range []region.Work{10, 70, 400} {
			t.Run(fmt.Sprint(name, "/", work), func(t *testing.T) {
				m := newWithBudget(t, 16<<20)
				m.inner.StepAlways(work)
				if evalTrue(t, m, strings.ReplaceAll(script, "STEPS", "6000")); m.inner.Clearings() == 0 {
					t.Error("no collection ended")
				}
			})
		}
	}
	if !testing.Short() {
		evalTrue(t, newWithBudget(t, 128<<20), strings.ReplaceAll(tablesScript, "STEPS", "180000"))
	}
}

func TestYoungGarbageInAFullVM(t *testing.T) {
	for name, garbage := range map[string]string{
		"objects":  "const a = {}, b = {a}; a.b = b",
		"closures": "const f = () => f, g = function () { return g.prototype }; g()",
		"classes":  "new class { constructor() { this.self = this } }",
		"keys":     "const o = {}; o['key' + i] = o",
		"maps":     "const m = new Map; m.set(m, [m])",
	} {
		t.Run(name, func(t *testing.T) {
			m := newWithBudget(t, 4<<20)
			evalTrue(t, m, `function churn() { for (let i = 0; i < 30000; i++) { `+garbage+` } return true }
				churn()
				const keep = []
				try { for (;;) keep.push(Array.from({length: 100}, (_, i) => ({i}))) } catch {}
				(keep.length = keep.length * 0.99 | 0) > 0`)
			before := m.inner.Clearings()
			if evalTrue(t, m, "churn()"); m.inner.Clearings() > before+3 {
				t.Errorf("it took %d whole collections", m.inner.Clearings()-before)
			}
		})
	}
}

func TestALargeStructureIsFreedInSlices(t *testing.T) {
	m := newWithBudget(t, 64<<20)
	evalTrue(t, m, "var rows = Array.from({length: 300000}, (_, i) => [i]); true")
	evalTrue(t, m, "rows = null; for (let i = 0; i < 600; i++) rows = {}; true")
	_, memory := m.inner.View().Memories()
	live, steps := memory.Live(), 0
	for m.Step() && steps < 10_000 {
		steps++
	}
	if live < 300_000 || steps < 20 || steps == 10_000 || memory.Live() > 1000 {
		t.Errorf("%d heads were left by the script, and %d by %d steps", live, memory.Live(), steps)
	}
}

func TestOneSurvivorDoesNotStrandTheBudget(t *testing.T) {
	evalTrue(t, newWithBudget(t, 16<<20), `
		let rows = []; for (let i = 0; i < 900000; i++) rows.push({})
		const last = rows.pop(); rows = null
		const buffers = []; for (let i = 0; i < 55; i++) buffers.push(new Uint8Array(1 << 18))
		typeof last == 'object'`)
}
