package js

import (
	"path"
	"sort"
	"strings"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/sourcemap"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// The slots of a script: the record that all functions of one source share.
// Only a module, or a source that has a source map, has those from scriptGoal on.
const (
	ScriptFile = iota
	ScriptSource
	scriptGoal
	scriptMeta
	// ScriptOrigins is undefined, or a record of pairs: a number of lines, and a file.
	//
	// A source map is applied as code is loaded, and is not kept. The lines of the source itself
	// and of its original files are numbered in one sequence. Each pair has the number of lines
	// before its file.
	ScriptOrigins
	LongScriptSlots

	ShortScriptSlots = scriptGoal
)

// newScript returns the script of some compiled code, whose positions it may change.
func (vm *VM) newScript(file, source string, f *bytecode.Function) Val {
	goal, origins, text := bytecode.GoalScript, Undefined, Undefined
	if f.Linkage != nil {
		goal = f.Linkage.Goal
	}
	if code, url := sourcemap.Split(source); url != "" {
		if origins = vm.applySourceMap(file, code, url, f); !vm.Config.repeatable {
			source = code
		}
	}
	// Function.prototype.toString is not worth most of the budget.
	if size := region.Size(len(source)); hasNested(f) && size <= vm.heap.BlockRoom()/2 && size <= region.Size(vm.heap.Limits().MaxBlock)/2 {
		text = vm.RawOf(source)
	}
	if goal == bytecode.GoalScript && origins == Undefined {
		return vm.NewRecord(vm.String(file), text)
	}
	return vm.NewRecord(vm.String(file), text, Int(int(goal)), Undefined, origins)
}

// applySourceMap rewrites the positions of f, and returns the script's origins. A map that is not
// inline, is damaged or is too large for the scratch is left out, since the code is right without it.
func (vm *VM) applySourceMap(file, code, url string, f *bytecode.Function) Val {
	if int64(len(url))*sourcemap.Expansion > vm.scratch {
		return Undefined
	}
	m, err := sourcemap.FromURL(url, vm.Poll)
	if err != nil || len(m.Sources) == 0 {
		return Undefined
	}
	before, lines := make([]int64, len(m.Sources)), int64(len(code))+1
	for n, source := range m.Sources {
		before[n], lines = lines, lines+int64(source.Lines)
	}
	if lines >= 1<<31 {
		return Undefined
	}
	origins := vm.NewRecordOfLen(2 * len(m.Sources))
	mark := vm.Mark()
	for n, source := range m.Sources {
		vm.SetSlot(origins, 2*n, Int(before[n]))
		vm.SetSlot(origins, 2*n+1, vm.String(sourcemap.Join(path.Dir(strings.ReplaceAll(file, `\`, "/")), source.Name)))
		vm.Step(mark)
	}
	f.EachPosition(func(p *bytecode.Position) {
		vm.Poll()
		if origin, found := m.Find(p.Line, p.Column); found {
			p.Line, p.Column = uint32(before[origin.Source])+origin.Line, origin.Column
		}
	})
	return origins
}

// PlaceInScript returns the file, line and column that a position in the code of a script stands for.
// It does not allocate in the memory, or add to the scope.
func (vm *VM) PlaceInScript(script Val, line, column int) Place {
	slots := vm.slots(script)
	file := slots[ScriptFile]
	if len(slots) > ScriptOrigins && slots[ScriptOrigins].IsRef() {
		origins := vm.slots(Val(slots[ScriptOrigins]))
		before := func(n int) int { return int(vm.load(origins[2*n]).Float()) }
		if n := sort.Search(len(origins)/2, func(n int) bool { return before(n) >= line }) - 1; n >= 0 {
			file, line = origins[2*n+1], line-before(n)
		}
	}
	return Place{File: vm.excerpt(Val(file), 1000), Line: line, Column: column}
}

func (vm *VM) goalOf(script Val) bytecode.Goal {
	if slots := vm.slots(script); len(slots) > scriptGoal {
		return bytecode.Goal(slots[scriptGoal].Int())
	}
	return bytecode.GoalScript
}
