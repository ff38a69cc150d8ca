package vm

import (
	"cmp"
	"maps"
	"math"
	"reflect"
	"slices"
)

// A ledger bounds what scripts take of Go's heap through live objects: what they write, and the results that they keep.
//
// A write is charged to the value that the host gave, however deep in it the write is. The host may take
// data out again, and pointers may be shared, so a debt is only an upper bound. At the limit
// each is cut to what is really there, and only then does a script get the out-of-memory error.
type ledger struct {
	// total is the debts of the estates that scripts can reach, and the pins.
	total int64
	// estates also has those with debts that no script holds now. A script may be given one again.
	estates map[identity]*estate
	idle    int
	pins    map[uintptr]pinCount
}

type pinCount struct {
	bytes   int64
	holders int
}

// An estate is a value that the host has given, with all that scripts have reached from it.
type estate struct {
	identity identity
	typ      *liveType
	// place is set while there are users: the live objects that have claims on it.
	place reflect.Value
	users int
	// debts has one for each member of a struct, so that what the host keeps in one does not stand for another's.
	debts map[int]int64
	// isShared is set once a script has made two ways to something in it. An overwrite may then free nothing.
	isShared bool
	// heirs have had something of it stored in them, and take over its debts when it has no user.
	heirs []claim
}

// A claim is one of the debts of an estate.
type claim struct {
	estate *estate
	member int
}

// wholeEstate is the member of the object that the host gave.
const wholeEstate = -1

// mostIdle bounds the estates that are remembered. Beyond it the smallest debts are forgiven.
const mostIdle = 4096

func (e *estate) debt() (sum int64) {
	for _, bytes := range e.debts {
		sum += bytes
	}
	return sum
}

// claimAt returns what pays for a write at a step.
func (o *liveObject) claimAt(at step) claim {
	for o.parent != nil {
		o, at = o.parent, o.step
	}
	c := o.claim
	if c.member == wholeEstate && o.typ.kind == reflect.Struct {
		c.member = at.index
	} else if c.member == wholeEstate {
		c.member = 0
	}
	return c
}

// admit is for a new object with a place. It may throw, and dismiss is still to follow.
func (l *ledger) admit(o *liveObject, isResult bool) {
	if o.claim.estate == nil {
		e := l.estates[o.identity]
		if e == nil {
			e = &estate{identity: o.identity, typ: o.typ}
		} else if e.users == 0 {
			l.total, l.idle = l.total+e.debt(), l.idle-1
		}
		e.place, o.claim = o.place, claim{e, wholeEstate}
	}
	if o.claim.estate.users++; isResult {
		l.pin(o)
	}
}

func (l *ledger) pin(o *liveObject) {
	if o.pins = pinsOf(o); len(o.pins) == 0 {
		return
	} else if l.pins == nil {
		l.pins = map[uintptr]pinCount{}
	}
	for _, p := range o.pins {
		count := l.pins[p.address]
		if count.holders++; count.holders == 1 {
			// It may be the host's own, and larger than the limit. A script can always hold a few of any size.
			count.bytes = min(p.bytes, o.m.liveLimit()/8/int64(len(o.pins)))
			l.total += count.bytes
		}
		l.pins[p.address] = count
	}
	l.afford(o.m, 0)
}

// keepDetached is for a part that has just got a place. Its bytes have been refunded, but a script still has them.
func (l *ledger) keepDetached(o *liveObject) {
	e := o.claim.estate
	e.users++
	e.isShared = true
	l.add(o.claim, int64(o.typ.typ.Size())+(&scale{most: math.MaxInt64}).weigh(o.place))
}

func (l *ledger) dismiss(o *liveObject) {
	for _, p := range o.pins {
		count := l.pins[p.address]
		if count.holders--; count.holders > 0 {
			l.pins[p.address] = count
		} else {
			l.total -= count.bytes
			delete(l.pins, p.address)
		}
	}
	e := o.claim.estate
	if e == nil {
		return
	}
	if e.users--; e.users > 0 {
		return
	}
	debt, heirs := e.debt(), e.heirs
	e.place, e.heirs, l.total = reflect.Value{}, nil, l.total-debt
	if l.estates[e.identity] == e {
		l.idle++
	}
	for _, heir := range heirs {
		l.add(heir, debt)
	}
	if l.idle > mostIdle {
		l.forgive()
	}
}

func (l *ledger) forgive() {
	idle := slices.DeleteFunc(slices.Collect(maps.Values(l.estates)), func(e *estate) bool { return e.users > 0 })
	slices.SortFunc(idle, func(a, b *estate) int { return cmp.Compare(a.debt(), b.debt()) })
	for _, e := range idle[:len(idle)/2] {
		delete(l.estates, e.identity)
	}
	l.idle = len(idle) - len(idle)/2
}

// add changes a debt, but not to below zero.
func (l *ledger) add(c claim, bytes int64) {
	e := c.estate
	if bytes = max(bytes, -e.debts[c.member]); bytes == 0 {
		return
	}
	if e.debts == nil {
		e.debts = map[int]int64{}
		if l.estates == nil {
			l.estates = map[identity]*estate{}
		}
		if e.identity != (identity{}) && l.estates[e.identity] == nil {
			if l.estates[e.identity] = e; e.users == 0 {
				l.idle++
			}
		}
	}
	if e.debts[c.member] += bytes; e.users > 0 {
		l.total += bytes
	}
}

// charge is add, and throws instead if that would pass the limit.
func (l *ledger) charge(m *VM, c claim, bytes int64) {
	if bytes > 0 {
		l.afford(m, bytes)
	}
	l.add(c, bytes)
}

// exchange charges for a value that is to replace what an object has at a step.
func (l *ledger) exchange(o *liveObject, at step, value reflect.Value, borrowed []*liveObject) {
	c, old := o.claimAt(at), o.typ.at(o.read(), at)
	if o.parts[at] != nil {
		l.afford(o.m, 0) // The part is about to be charged for.
	}
	var bytes int64
	if o.typ.kind == reflect.Map && value.IsValid() != old.IsValid() {
		if bytes = entryBytes(o.typ.typ) + int64(len(at.name)); old.IsValid() {
			bytes = -bytes
		}
	}
	if o.typ.planAt(at).kind == reflect.String && value.IsValid() && old.IsValid() {
		l.charge(o.m, c, int64(value.Len()-old.Len()))
		return
	}
	gained := scale{most: math.MaxInt64, seen: map[uintptr]bool{}}
	for _, b := range borrowed {
		bytes += l.share(b, c)
		gained.skip(b)
	}
	lost := scale{most: c.estate.debts[c.member], isHeld: o.isHeld}
	if !c.estate.isShared {
		lost.seen = map[uintptr]bool{}
	}
	l.charge(o.m, c, bytes+gained.weigh(value)-lost.weigh(old))
}

// skip keeps a scale out of what a live object refers to by pointer, which is paid for already.
func (s *scale) skip(o *liveObject) {
	if r := o.hostValue(); r.Kind() == reflect.Pointer || r.Kind() == reflect.Map {
		s.seen[r.Pointer()] = true
	}
}

// isHeld reports whether a pointer or a map has a live object like o.
func (o *liveObject) isHeld(r reflect.Value) bool {
	t := r.Type()
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	known, ok := o.typ.exposure.types.Load(t)
	return ok && o.m.live.byIdentity[identity{address: r.Pointer(), typ: known.(*liveType)}] != nil
}

// share notes that a live object is being stored under a claim, and returns what that has to pay for it.
func (l *ledger) share(o *liveObject, to claim) (bytes int64) {
	from := o.claimAt(step{}).estate
	if from.isShared, to.estate.isShared = true, true; from == to.estate {
		return 0
	}
	const mostHeirs = 8
	if !slices.Contains(from.heirs, to) && len(from.heirs) < mostHeirs {
		from.heirs = append(from.heirs, to)
	}
	for _, p := range o.pins {
		bytes += l.pins[p.address].bytes
	}
	size := int64(o.typ.typ.Size())
	weight := scale{most: from.debt(), seen: map[uintptr]bool{}}
	return bytes + min(size, leastPin) + min(weight.weigh(o.read()), weight.most)
}

func (m *VM) liveLimit() int64 { return cmp.Or(int64(m.options.LiveBytes), m.inner.Scratch()) }

// afford throws unless there is room for more bytes. After an audit it asks for some to spare, or each write would need one.
func (l *ledger) afford(m *VM, bytes int64) {
	limit := m.liveLimit()
	if l.total+bytes <= limit {
		return
	}
	for _, relieve := range []func(){m.inner.Reconcile, func() { l.audit(m) }, m.inner.Collect, func() { l.audit(m) }} {
		if relieve(); l.total+bytes <= limit-limit/16 {
			return
		}
	}
	m.inner.ThrowOutOfMemory()
}

// audit cuts each debt to the weight of what can be reached under it, from the host's value or a script's objects.
func (l *ledger) audit(m *VM) {
	scales := map[claim]*scale{}
	weigh := func(c claim, r reflect.Value) {
		if debt := c.estate.debts[c.member]; debt > 0 {
			if scales[c] == nil {
				scales[c] = &scale{most: debt, seen: map[uintptr]bool{}, countsPins: true}
			}
			scales[c].weigh(r)
		}
	}
	roots := map[*estate]bool{}
	for _, item := range m.lent.items {
		o, _ := item.object.(*liveObject)
		if o == nil || o.claim.estate == nil {
			continue
		}
		if e := o.claim.estate; !roots[e] {
			roots[e] = true
			for member := range e.debts {
				weigh(claim{e, member}, e.at(member))
			}
		}
		if o.claim.member != wholeEstate && o.isPointer {
			weigh(o.claim, o.place.Addr())
		} else if o.claim.member != wholeEstate {
			weigh(o.claim, o.place)
		}
	}
	for c, s := range scales {
		l.add(c, min(s.total-s.most, 0))
	}
}

// at returns what a debt is for.
func (e *estate) at(member int) reflect.Value {
	if e.place.Kind() == reflect.Struct {
		return e.typ.at(e.place, step{index: member})
	}
	return e.place
}

// estateCopies has a fork's estates by its parent's.
type estateCopies map[*estate]*estate

func (copies estateCopies) of(e *estate) *estate {
	if e != nil && copies[e] == nil {
		copied := new(*e)
		copies[e], copied.debts, copied.heirs = copied, maps.Clone(e.debts), slices.Clone(e.heirs)
		for n := range copied.heirs {
			copied.heirs[n].estate = copies.of(copied.heirs[n].estate)
		}
	}
	return copies[e]
}

func (l *ledger) inherit(parent *ledger) estateCopies {
	copies := estateCopies{}
	*l = ledger{parent.total, maps.Clone(parent.estates), parent.idle, maps.Clone(parent.pins)}
	for id, e := range l.estates {
		l.estates[id] = copies.of(e)
	}
	return copies
}
