// Package native compiles the bytecode of the large model to machine code. Package js decides when.
//
// # What the code may assume
//
// It keeps the interpreter's frames, and writes each result to its register on the global stack. Machine
// registers hold only copies. So between any two instructions all is as the interpreter would have left it,
// and either tier can go on from there.
//
// Each instruction has a template: the interpreter's fast path, with its guards. A [Hint] chooses which case
// is in line, and a wrong one costs only time. Where a guard fails, the template does one of two things:
//
//   - It has Go do that one instruction, and goes on. Nothing is then known of the result.
//   - It *bails*: it leaves the rest of the call to Go. Past such a guard the operand's type is a fact,
//     so that later guards are dropped, and numbers stay in machine registers.
//
// The code holds no address and nothing that belongs to one VM. Its inline caches, the *sites*, are the
// VM's data. Go may move anything, so all addresses are found again after each visit to it.
//
// # The files
//
// compile.go walks a function, with facts.go and registers.go for what it knows on the way. The templates
// are in a file for each subject, beside the *routines* that they share, which are machine code too.
// gate.go is the way in and out, and space.go has the pages.
package native
