// Package peers measures Headroom beside other Go allocators, decoders and
// engines. It is a module of its own, so that no peer enters a user's
// dependency graph. Every benchmark runs its contenders in turn, in one
// process, and reports their ratio; docs/figures.md has the commands.
package peers
