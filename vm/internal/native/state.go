package native

import (
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/nanbox"
)

// State is what machine code and Go say to each other. It must be the first field of the VM.
type State struct {
	// These two are constants that are too wide for an instruction.
	intTag, doubleBias nanbox.Val
	// Fuel goes down by about the number of instructions done. When it is negative, loops and calls visit Go.
	Fuel int32
	Exit Exit
	// epoch changes at each visit to Go, which ends all views.
	epoch uint64
	// gate is the address in Go's assembly at which a visit begins.
	gate uintptr
	// Target is where to start. If it is 0, the innermost frame goes on at its resume address, with Value as its result.
	Target uintptr
	Value  nanbox.Val
	// noObject and noPart stand in for a head that a guard has refused. They match no site, and have no slots.
	noObject, noPart region.Head[models.Large]
	// These serve instructions that have no site of their own.
	spare     Site
	spareView [2]Site
}

// Ready prepares s for its first use.
func (s *State) Ready(l *Layout) {
	s.intTag, s.doubleBias = nanbox.IntTag, nanbox.DoubleBias
	s.noObject.SetUncounted(region.Variant)
	s.noObject.Second = models.Large(l.NoID)
}

// An Exit says why code has come to Go.
type Exit uint32

// After those up to Poll, the innermost frame has a resume address.
const (
	// Perform asks for the instruction that the frame began last, and Learn also for a hint from it.
	Perform Exit = iota
	Learn
	// Poll asks for fuel.
	Poll
	// Bail leaves the frame at an instruction whose guard has failed, and Refuse at a loop whose facts do not hold.
	Bail
	Refuse
	// Suspend leaves the frame's last instruction, a Yield or an Await, to be done.
	Suspend
	// Return asks that the frame return Value, to a caller that is not in machine code.
	Return
)

// A Site is the inline cache of an instruction, or half of one. All zeros is an empty one.
type Site [2]uint64

// A Link is a compiled function in one VM. Callers keep its address in their sites.
type Link struct {
	// Call and Construct are the addresses of the two prologues. They are 0 until there is code.
	Call, Construct uintptr
	Sites           *Site
	// Block is that of its bytecode, if that is in ROM.
	Block unsafe.Pointer
}

// Layout describes the runtime. An offset is in bytes, from the start of the VM unless it is said otherwise.
type Layout struct {
	// The offsets of slices, of the stack's top, of the pointers to the memory and its object layer, and of a bool.
	Stack, Frames, Gets, Sets, Defines, Links uintptr
	Top, Memory, Heap, IndexedPrototypes      uintptr
	// Inherited is the offset of a bit for each value of the top InheritedBits of a key's hash.
	Inherited     uintptr
	InheritedBits int

	Frame struct{ Size, Block, Sites, Resume, Code, Flags, Base, Below, PC uintptr }
	// Outermost and Constructing are flags of a frame. A resume address up to NoResume is none.
	Outermost, Constructing uint32
	NoResume                uintptr

	// Entry is one of the megamorphic caches. Its place is found from its ID, and its key times KeyFactor.
	Entry     struct{ Size, ID, Key, Data, Place uintptr }
	KeyFactor uint32
	KeyShift  int
	// ConstantPlace is the place of an entry that has the value itself.
	ConstantPlace uint32
	// These stand for a shape in such entries.
	GlobalID, StringID, NoID region.Index
	// Tier is an entry of the table Links, which is searched linearly from its code times KeyFactor.
	Tier struct{ Code, Link uintptr }
	// Run is the offsets of what the VM knows of one string that is not ASCII: its length, and a run of it that is.
	Run struct{ String, Length, First, Count, Shift uintptr }
	// Window is the offsets within a descriptor of a string, and within a buffer.
	Window struct{ Holder, Right, Start, Origin uintptr }

	// The slots of objects.
	ElementsSlot, HomeSlot, ViewBuffer, ViewOffset, ViewLength, BufferData, TableEntries int
	// FirstRoom is that of an empty array, and MostFields the most slots of a new object.
	FirstRoom, MostFields int

	FirstTyped, Map, Set, FirstProxy, LastProxy schema.Class
	Callable                                    []schema.Class

	// All of these are in the engine's image.
	ObjectShape, ArrayShape region.Index
	ClosureShapes           [2]region.Index
	Global, ObjectPrototype nanbox.Val
	Builtins                [BuiltinCount]nanbox.Val
	// What iterating an array and instanceof use until a script changes that.
	ArrayValues, ArrayIteratorPrototype, ArrayIteratorNext, OrdinaryHasInstance nanbox.Val
	// TypedLength is the accessor of the length of a typed array.
	TypedLength models.Value

	Keys     struct{ Length, Prototype, Next, Return, Iterator, HasInstance, PlainShape models.Value }
	TypeName struct{ Undefined, Object, Boolean, Number, String, Symbol, BigInt, Function nanbox.Val }
}
