package shell

import (
	"fmt"
	"math"

	"github.com/headroom/headroom/vm/internal/js"
)

// This file has the methods of console that remember something: groups, counts and timings.

var (
	groupDepth = js.NewRoot("console groups")
	// Each of these is undefined, or a table by label.
	counts, timings = js.NewRoot("console counts"), js.NewRoot("console timings")

	nameDefault = js.Name("default")
)

const (
	groupIndent  = "  "
	deepestGroup = 1 << 20
)

func depthOfGroups(vm *js.VM) int {
	if depth := vm.Root(groupDepth); depth != js.Undefined {
		return int(depth.Int32())
	}
	return 0
}

func group(vm *js.VM, c js.Call) js.Val {
	if len(c.Args) > 0 {
		logToStdout(vm, c)
	}
	vm.SetRoot(groupDepth, js.Int(min(depthOfGroups(vm)+1, deepestGroup)))
	return js.Undefined
}

func groupEnd(vm *js.VM, _ js.Call) js.Val {
	vm.SetRoot(groupDepth, js.Int(max(depthOfGroups(vm)-1, 0)))
	return js.Undefined
}

// closeGroups is console.clear, for an output that cannot be erased.
func closeGroups(vm *js.VM, _ js.Call) js.Val {
	vm.SetRoot(groupDepth, js.Undefined)
	return js.Undefined
}

// An entry is a label in the table of counts or of timings.
type entry struct {
	table, label, value js.Val
	found               bool
}

func entryOf(vm *js.VM, c js.Call, table js.Root) entry {
	e := entry{label: vm.Const(nameDefault)}
	if c.Arg(0) != js.Undefined {
		e.label = vm.ToString(c.Arg(0))
	}
	if vm.Root(table) == js.Undefined {
		vm.SetRoot(table, vm.NewTable())
	}
	e.table = vm.Root(table)
	e.value, e.found = vm.TableGet(e.table, e.label)
	return e
}

func (e entry) warn(vm *js.VM, before, after string) js.Val {
	line := vm.NewText()
	line.AddString("Warning: " + before + " '")
	line.Add(e.label)
	line.AddString("' " + after)
	return logLine(vm, stderrOf(vm), line)
}

// report logs the label, a text and more values.
func (e entry) report(vm *js.VM, text string, more []js.Val) js.Val {
	args := append([]js.Val{vm.String("%s: " + text), e.label}, more...)
	return logLine(vm, vm.Config.Stdout, format(vm, args))
}

func count(vm *js.VM, c js.Call) js.Val {
	e, n := entryOf(vm, c, counts), int64(1)
	if e.found {
		n += e.value.Int64()
	}
	vm.TableSet(e.table, e.label, js.Int(n))
	return e.report(vm, fmt.Sprint(n), nil)
}

func countReset(vm *js.VM, c js.Call) js.Val {
	if e := entryOf(vm, c, counts); !vm.TableDelete(e.table, e.label) {
		e.warn(vm, "Count for", "does not exist")
	}
	return js.Undefined
}

func startTiming(vm *js.VM, c js.Call) js.Val {
	e := entryOf(vm, c, timings)
	if e.found {
		return e.warn(vm, "Label", "already exists for console.time()")
	}
	vm.TableSet(e.table, e.label, js.Number(vm.Elapsed()))
	return js.Undefined
}

func logTiming(vm *js.VM, c js.Call) js.Val {
	entryOf(vm, c, timings).reportTiming(vm, "timeLog", c.From(1))
	return js.Undefined
}

func endTiming(vm *js.VM, c js.Call) js.Val {
	e := entryOf(vm, c, timings)
	e.reportTiming(vm, "timeEnd", nil)
	vm.TableDelete(e.table, e.label)
	return js.Undefined
}

func (e entry) reportTiming(vm *js.VM, method string, more []js.Val) {
	if e.found {
		e.report(vm, durationText(vm.Elapsed()-e.value.Float()), more)
	} else {
		e.warn(vm, "No such label", "for console."+method+"()")
	}
}

// durationText spells milliseconds in the largest unit that they fill.
func durationText(ms float64) string {
	const second, minute, hour = 1000, 60 * 1000, 60 * 60 * 1000
	whole := int64(math.Round(ms))
	seconds := float64(whole%minute) / second
	switch {
	case ms < second:
		return numberText(math.Round(ms*1000)/1000) + "ms"
	case whole < minute:
		return fmt.Sprintf("%.3fs", seconds)
	case whole < hour:
		return fmt.Sprintf("%d:%06.3f (m:ss.mmm)", whole/minute, seconds)
	}
	return fmt.Sprintf("%d:%02d:%06.3f (h:mm:ss.mmm)", whole/hour, whole%hour/minute, seconds)
}
