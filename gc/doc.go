// Package gc frees the heads of a memory: at once when their count ends, and by
// trial deletion when they are in a cycle or only weakly referenced. Its functions
// take a type that is internal to Headroom, so no outside program can call them,
// and they are not a promised API. Use [github.com/headroom/headroom.Memory].
//
// # Structure
//
// Release (release.go) drops a reference and frees all that dies with it. Dead heads
// wait in a short stack, and past that in the work list, a bitmap tree with a bit
// for each head, which cannot overflow. With deferred reference counting, as in the
// VM, the work list is also the zero-count table, and Drain empties it in slices.
//
// The collectors need no list of roots. Each compares a head's count with the
// references that other heads hold to it: what has more is held from outside, and
// all that it reaches is alive. There are three.
//
//   - Collect (blocking.go, ephemeron.go) subtracts those references from the counts
//     themselves, marks, and puts them back. It needs no memory, and cannot pause.
//   - CollectYoung (young.go) does the same among the heads that were made lately. A
//     reference from an older head shows as a count, so it needs no barrier.
//   - Step (incremental.go, mark.go, sweep.go) tallies the references in a side block
//     instead, so the program can run between its steps.
//
// # Invariants
//
// Between calls, a count is at least the number of references that heads hold, weak
// ones included. A head with no count is in the work list. Stone is not traced, so
// what it refers to looks held from outside. A head with a destructor is never freed
// here: it loses its slots and joins a queue, which the caller runs when the graph is whole.
//
// An incremental collection keeps all that was reachable when it began. Its barrier,
// region.Touch, marks a head whenever a reference to it ends. So an unmarked head has
// lost no reference since then, and its tally is still true. Free heads are marked,
// so that allocation needs no barrier. Once marking ends, the unmarked heads are
// condemned: nothing alive refers to them but weakly, and those references read as cleared.
//
// # Costs
//
// Nothing here recurses or uses Go's heap. Release is linear in what it frees, and
// Collect in the memory, chains of ephemerons included. CollectYoung is linear in the
// young heads. A step does the work that it is given, and at most one batch more. The
// side block takes 10 bits a head, 16 bytes for each entry of a weak map, and 1/256 of the heap.
package gc
