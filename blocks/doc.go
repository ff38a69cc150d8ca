// Package blocks is the heap of a memory: free lists, resizing and compaction. Its
// functions take a type that is internal to Headroom, so no outside program can call
// them, and they are not a promised API. Use [github.com/headroom/headroom.Memory].
//
// # Structure
//
// The heap grows down from the top of the region, towards the head table. Between the
// two is the gap. From the bottom to the top, the heap is an unbroken row of blocks and
// holes, each behind a header that gives its length. A block's header also names its
// head, which alone knows where the block is. That is what lets any block move.
//
// Holes are in doubly linked free lists (lists.go): one for each exact length up to a
// bound, and above it a few size classes to each doubling, found through a bitmap. Small
// holes are not merged when they are freed, since the next request is likely to be of the
// same size. When no hole fits, blocks move, in one of two ways. Sliding (compact.go) pushes
// a row of blocks up until the holes between them are one. Evacuation (evacuate.go) copies
// the lowest blocks into holes, which widens the gap, and can stop after any block.
//
// # Invariants
//
// Every hole of two grains or more is in the list of its class. A hole of one grain has
// no room for links, and waits for a neighbour. Taken is the sum of the blocks, and Cursor
// is at a header. A pinned block never moves. Unless one is in the way, a request succeeds
// whenever the gap and the holes add up to it. Check verifies all but the last.
//
// # Costs
//
// Taking and freeing take constant time. With a share f of the heap free, sliding moves
// about 1/f grains for each that it gathers, and GatherNear gives up at a bound. Evacuation
// moves one grain for each that the gap gains. A block always moves whole.
package blocks
