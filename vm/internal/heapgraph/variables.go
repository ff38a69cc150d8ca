package heapgraph

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/compile"
	"github.com/headroom/headroom/vm/internal/js"
)

// A frame looks like any record. Only the closure or the call that has it says
// what its slots are, and that may be reached later than the frame.
type frameHint struct {
	frame Value
	names *compile.FrameNames // nil if they are not known
}

// variablesOf returns the variables of some bytecode, as far as they are known.
func (b *builder) variablesOf(code region.Index) compile.Variables {
	c := b.view.Bytecode(code)
	functions, compiled := b.scripts[c.Script]
	if !compiled {
		functions = b.view.Variables(c)
		b.scripts[c.Script] = functions
	}
	if v := functions[compile.IDOf(c.Header)]; v != nil {
		return *v
	}
	return compile.Variables{}
}

func (b *builder) isBytecode(code Value) bool {
	return code.IsRef() && b.heap.Slot(region.IndexOf(code), schema.CodeNative) == models.Undefined
}

func (b *builder) closure(code, frame Value) {
	if frame.IsRef() && b.isBytecode(code) {
		b.frames = append(b.frames, frameHint{frame, b.variablesOf(region.IndexOf(code)).Closure})
	}
}

// registers adds the edges of a call. Those that are no variable's get the type unnamed.
func (b *builder) registers(call js.Activation, registers []js.Val, unnamed edgeType) {
	locals := map[int]compile.Local{}
	for _, l := range b.variablesOf(call.Code).Locals {
		if l.From <= call.Instruction && call.Instruction < l.To {
			locals[int(l.Register)] = l
		}
	}
	for n, val := range registers {
		switch v, l := Value(val), locals[n]; {
		case val.IsNumber():
		case l.Name != "":
			b.link(contextEdge, l.Name, v)
		case l.Frame != nil && v.Type() == models.TypeMicroscope:
			b.link(internalEdge, "context", v)
			b.frames = append(b.frames, frameHint{v, l.Frame})
		case n == int(bytecode.RegCallee):
			b.link(internalEdge, "function", v)
		case n == int(bytecode.RegThis):
			b.link(contextEdge, "this", v)
		default:
			b.linkNumbered(unnamed, "register", n, v)
		}
	}
}

// suspended adds the edges of a function state. While its call runs, it has no callee.
func (b *builder) suspended(i region.Index) {
	slots, _ := b.heap.Parts(i)
	saved := slots[1:]
	if !b.heap.Is(saved[bytecode.RegCallee], js.ClassFunction) {
		return
	}
	registers := make([]js.Val, len(saved))
	for n, v := range saved {
		registers[n] = js.Val(v)
	}
	code := b.heap.Internal(saved[bytecode.RegCallee], schema.CodeSlot)
	b.registers(js.Activation{Code: region.IndexOf(code), Instruction: slots[0].Uint()}, registers, internalEdge)
}

// nameFrames turns the records that are frames into contexts.
func (b *builder) nameFrames() {
	context, outer := b.string("system / Context"), b.string("outer context")
	named := make([]bool, len(b.nodes))
	for _, hint := range b.frames {
		for frame, names := hint.frame, hint.names; frame.Type() == models.TypeMicroscope; {
			id := b.reach(frame)
			n := &b.nodes[id]
			if named[id] || names == nil && n.name == context {
				break
			}
			slots, edges := b.slotsOf(n.head), b.earlyEdges(id)
			if names != nil && len(names.Names) != len(slots)-1 {
				names = nil
			}
			n.nodeType, n.name, named[id] = objectNode, context, names != nil
			// The frame has an edge for each reference, in their order.
			for slot, v := range slots {
				if !v.IsRef() {
					continue
				}
				if slot == 0 {
					edges[0].name = outer
				} else if edges[0].edgeType = contextEdge; names != nil {
					edges[0].name = b.string(names.Names[slot-1])
				}
				edges = edges[1:]
			}
			if frame = slots[0]; names != nil {
				names = names.Parent
			}
		}
	}
}
