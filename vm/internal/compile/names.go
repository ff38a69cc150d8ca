package compile

import (
	"cmp"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/resolve"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// Bytecode has no names of variables, which would cost every script some of its
// budget. Whoever wants them compiles the source again, with a naming.

// A FunctionID tells the functions of one script apart.
type FunctionID struct{ Start, End, Instructions uint32 }

// IDOf returns the id of compiled code.
func IDOf(h *bc.Header) FunctionID { return FunctionID{h.Start, h.End, h.Instructions} }

// Variables says where a function keeps what.
type Variables struct {
	Closure *FrameNames // of the frame that its closures have, or nil
	Locals  []Local
}

// FrameNames has the names of a frame's slots, from slot 1 on.
type FrameNames struct {
	Names  []string
	Parent *FrameNames
}

// A Local is a register that holds a variable, or else a frame, from one instruction up to another.
type Local struct {
	Name     string
	Frame    *FrameNames
	Register bc.Reg
	From, To uint32
}

// Names returns the variables of each function that Source makes of a source.
// Functions that have the same id have nil.
func Names(source string, goal bc.Goal, o Options) (map[FunctionID]*Variables, error) {
	prog, err := parse(source, goal, o)
	if err == nil {
		err = resolve.Program(prog, nil)
	}
	if err != nil {
		return nil, translate(err)
	}
	n := &naming{
		functions: map[FunctionID]*Variables{}, frames: map[*syntax.Scope]*FrameNames{},
		locals: map[*function][]Local{}, spans: map[*syntax.Scope][2]int{},
	}
	err = prog.Meter.Run(func() {
		u := newUnit(prog)
		u.naming = n
		u.compile()
	})
	return n.functions, translate(err)
}

// A naming follows a compilation. A nil one does nothing.
type naming struct {
	functions map[FunctionID]*Variables
	frames    map[*syntax.Scope]*FrameNames // the innermost frame within each scope that has been opened
	locals    map[*function][]Local         // until finish, with indices in code
	spans     map[*syntax.Scope][2]int      // which of those belong to a scope
}

const stillOpen = ^uint32(0)

func nameOf(b *syntax.Binding) string {
	if b.Kind == syntax.BindThis {
		return "this"
	}
	return cmp.Or(b.Name, "(hidden)")
}

func (n *naming) frameOf(s *syntax.Scope) *FrameNames {
	for ; s != nil; s = s.Parent {
		if frame, opened := n.frames[s]; opened {
			return frame
		}
	}
	return nil
}

// links names the frame of a module's cells.
func (n *naming) links(s *syntax.Scope) {
	if n == nil {
		return
	}
	n.frames[s] = &FrameNames{}
	for _, b := range s.Bindings {
		n.frames[s].Names = append(n.frames[s].Names, b.Name)
	}
}

func (n *naming) open(f *function, s *syntax.Scope) {
	if n == nil {
		return
	}
	locals, frame := n.locals[f], &FrameNames{Parent: n.frameOf(s.Parent)}
	first, from := len(locals), uint32(len(f.code))
	for _, b := range s.Bindings {
		if b.Captured {
			frame.Names = append(frame.Names, nameOf(b))
		}
		if r, ok := f.register(b); ok && (b.Name != "" || b.Kind == syntax.BindThis) {
			locals = append(locals, Local{Name: nameOf(b), Register: r, From: from, To: stillOpen})
		}
	}
	if n.frames[s] = frame.Parent; s.HasFrame {
		n.frames[s] = frame
		locals = append(locals, Local{Frame: frame, Register: f.innermostFrame(), From: from, To: stillOpen})
	}
	n.locals[f], n.spans[s] = locals, [2]int{first, len(locals)}
}

func (n *naming) leave(f *function, s *syntax.Scope) {
	if n == nil {
		return
	}
	for at, span := n.spans[s][0], n.spans[s]; at < span[1]; at++ {
		n.locals[f][at].To = uint32(len(f.code))
	}
}

func (n *naming) finish(f *function, pcs []uint32) {
	if n == nil {
		return
	}
	v, end := &Variables{n.frameOf(enclosingScope(f.node)), n.locals[f]}, uint32(len(f.code))
	delete(n.locals, f)
	for at := range v.Locals {
		l := &v.Locals[at]
		l.From, l.To = pcs[min(l.From, end)], pcs[min(l.To, end)]
		l.Register -= reg(bit(!f.namesEnv && l.Register > f.env))
	}
	id := FunctionID{f.out.Start, f.out.End, pcs[end]}
	if _, taken := n.functions[id]; taken {
		v = nil
	}
	n.functions[id] = v
}
