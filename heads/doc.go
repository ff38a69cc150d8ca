// Package heads is the head table of a memory, and the multi-level bitmap that hands out its heads.
//
// [Bitmap] is that bitmap as an allocator of ids that works alone, and is a promised
// API. The package's other functions take a type that is internal to Headroom, so no outside
// program can call them, and they may change. Use [github.com/headroom/headroom.Memory].
//
// # Structure
//
// The table is an array of heads, three words each, at the low end of a region. After it
// come three bitmaps with a bit for each head: the free heads, and the collector's work
// list and marks. The first two are trees of 32-bit words. A set bit in a leaf is a member,
// and a set bit above says that something below is. So one count-leading-zeros for each level
// finds the lowest member, and five levels cover 32M heads.
//
// Heads are taken lowest first, which keeps the live ones dense and lets the table give
// its tail back. A head never moves, as its index is every reference to it. A long run of
// free heads below a live one can be vacated instead (vacant.go), so that its pages take no RAM.
//
// # Invariants
//
// A head is unused if and only if its count word is zero, and is then in the bitmap
// unless it is vacant. Live counts the others. High is one past the highest of them, or
// past the last vacant head. The first heads are reserved and never free. Check verifies these.
//
// # Costs
//
// Take and Free touch one word of the bitmap, and one on each level above when a leaf
// empties or stops being empty. Lowering High is paid for by the takes that raised it.
// Resize copies the bitmaps, three bits a head, and clears the heads that the table gains.
package heads
