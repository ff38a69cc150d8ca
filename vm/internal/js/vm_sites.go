package js

import "github.com/headroom/headroom/models"

// Clearings returns how many collections have cleared weak references.
func (vm *VM) Clearings() int64 { return vm.memory.Clearings() }

// cached returns the weak table in a root, made if need be.
func (vm *VM) cached(root Root) Val {
	if vm.roots[root] == models.Undefined {
		vm.SetRoot(root, vm.NewWeakTable())
	}
	return vm.Root(root)
}

var siteCache = NewRoot("templates and regexps")

// Site returns what SetSite has stored for a site in the code, or undefined.
func (vm *VM) Site(site Val) Val {
	v, _ := vm.WeakGet(vm.cached(siteCache), site)
	return v
}

// SetSite stores a value for as long as the code of a site lives.
func (vm *VM) SetSite(site, v Val) { vm.WeakSet(vm.cached(siteCache), site, v) }
