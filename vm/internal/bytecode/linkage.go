package bytecode

// Goal is the grammar that a source is read with.
type Goal uint8

// The goals.
const (
	GoalScript Goal = iota
	GoalModule
	GoalCommonJS // the code is a script whose result is the module's function
	GoalDetect   // GoalCommonJS, unless the source is right only as a module
)

// Linkage is what a compiled source says of other modules.
//
// Each variable that modules share is in a cell: a frame with the variable in slot CellValue. The
// closure of a module has a frame of cells, which the linker fills. Calling it makes the module's
// functions and returns its function state, and resuming that runs the body.
type Linkage struct {
	Goal Goal
	// DynamicImports has the literal specifiers of import().
	DynamicImports []string

	// Of a module. Its frame has a cell for each of Imports from slot 1 on, and then for each of Variables.
	Requests  []Request
	Imports   []Foreign
	Variables []Variable
	Exports   []Export
	Stars     []int // the Requests of "export * from"

	// Of a CommonJS module, as in syntax.CommonJS.
	Names, Requires, Reexports []string
}

// CellValue is the slot of a cell that has its variable.
const CellValue = 1

// A Request is a ModuleRequest Record.
type Request struct {
	At         Position
	Specifier  string
	Attributes [][2]string // each a key and its value
}

// A Foreign is an export of the module of a Request, or else its namespace.
type Foreign struct {
	At        Position
	Request   int
	Name      string
	Namespace bool
}

// A Variable is one that a module declares and exports.
type Variable struct{ StartsUninitialized bool }

// An Export gives a name to a slot of the module's frame or, if that is 0, to From.
type Export struct {
	Name string
	Slot int
	From Foreign
}
