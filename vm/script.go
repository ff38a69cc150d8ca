package vm

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/compile"
	"github.com/headroom/headroom/vm/internal/js"
)

// Script is compiled source. It never changes, so VMs of either model can run it on any goroutines at once.
type Script struct {
	id           scriptID
	file, source string
	code         *bytecode.Function
}

type scriptID uint64

var lastScriptID atomic.Uint64

// Compile compiles a script once, for [VM.Run]. The file name is for errors and stacks.
// A fault in the source is an [*Exception].
func Compile(file, source string) (*Script, error) {
	code, err := compile.Script(source, compile.Options{MaxScratch: 2 * buildBudget})
	if fault, ok := errors.AsType[*compile.Error](err); ok {
		place := js.Place{File: file, Line: fault.Line, Column: fault.Column}
		return nil, &Exception{
			Name: "SyntaxError", Message: fault.Message, File: file, Line: fault.Line, Column: fault.Column, Incomplete: fault.Incomplete,
			Stack: "SyntaxError: " + fault.Message + "\n    at " + place.String(),
		}
	} else if err != nil {
		return nil, fmt.Errorf("headroom: %s: %w", file, err)
	}
	return &Script{scriptID(lastScriptID.Add(1)), file, source, code}, nil
}

// Run is [VM.Eval] for a compiled script. The first run in a VM copies its code into the budget,
// where it stays for later runs until room is short.
func (m *VM) Run(ctx context.Context, script *Script) (Value, error) {
	if script == nil || script.code == nil {
		return Value{}, errors.New("headroom: the script did not come from Compile")
	}
	return m.runScript(ctx, func() js.Val { return m.load(script) })
}

// mostScripts bounds the code that is kept for scripts which the host may have dropped.
const mostScripts = 1024

func (m *VM) load(script *Script) js.Val {
	if f, ok := m.scripts[script.id]; ok {
		return m.inner.Keep(f)
	}
	f := m.inner.Load(script.file, script.source, script.code)
	if m.scripts == nil {
		m.scripts = map[scriptID]js.Val{}
	}
	// Any one will do, and a random one keeps most of a set that is a little too large.
	for id, old := range m.scripts {
		if len(m.scripts) < mostScripts {
			break
		}
		m.inner.Unhold(old)
		delete(m.scripts, id)
	}
	m.inner.Hold(f)
	m.scripts[script.id] = f
	return f
}

func (m *VM) dropScripts() bool {
	for _, f := range m.scripts {
		m.inner.Unhold(f)
	}
	had := len(m.scripts) > 0
	m.scripts = nil
	return had
}
