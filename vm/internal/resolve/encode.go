package resolve

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/headroom/headroom/vm/internal/syntax"
)

// The encoding is a byte of options, and then the scopes from the inside out:
//
//	scope:   kind, HasFrame, count (uvarint), bindings
//	binding: kind, flags, slot (uvarint), length of name (uvarint), name
//
// The flags are CheckTDZ and Static, with the PrivateKind above them.
const privateShift = 2

// ErrCorrupt is the error of Decode.
var ErrCorrupt = errors.New("the scopes stored for a direct eval are corrupt")

func optionFlags(o *syntax.EvalOptions) []*bool {
	return []*bool{&o.Strict, &o.AllowNewTarget, &o.AllowSuper, &o.AllowSuperCall, &o.NoArguments}
}

func pack(flags ...*bool) (bits byte) {
	for i, flag := range flags {
		if *flag {
			bits |= 1 << i
		}
	}
	return bits
}

func unpack(bits byte, flags ...*bool) {
	for i, flag := range flags {
		*flag = bits>>i&1 != 0
	}
}

// Encode returns what eval code at site needs to know: its options, each scope around it with its
// HasFrame, and each binding that it can use (all are Captured) with its Slot. Those two fields
// must be final. The result takes about 4 bytes and the name for each visible binding, and that
// for each call: the caller should charge it to the Meter.
func Encode(site *syntax.EvalSite) []byte {
	usable := func(b *syntax.Binding) bool {
		return b.Kind != syntax.BindStash && (b.Kind != syntax.BindFields || b == site.Fields)
	}
	data := []byte{pack(optionFlags(&site.Options)...)}
	for s := site.Scope; s != nil; s = s.Parent {
		var count uint64
		for _, b := range s.Bindings {
			if usable(b) {
				count++
			}
		}
		if count == 0 && !s.HasFrame {
			continue
		}
		data = binary.AppendUvarint(append(data, byte(s.Kind), pack(&s.HasFrame)), count)
		for _, b := range s.Bindings {
			if usable(b) {
				data = append(data, byte(b.Kind), pack(&b.CheckTDZ, &b.Static)|byte(b.Private)<<privateShift)
				data = binary.AppendUvarint(data, uint64(b.Slot))
				data = append(binary.AppendUvarint(data, uint64(len(b.Name))), b.Name...)
			}
		}
	}
	return data
}

// Decode reverses Encode, with new scopes that have no Func. Any bytes give either ErrCorrupt or a
// site that is safe to parse and resolve with; whether its slots and frames exist is for the caller
// to check. It allocates less than 64 bytes for each byte of data, and keeps none of it.
func Decode(data []byte) (*syntax.EvalSite, error) {
	d := decoder{data: data, site: &syntax.EvalSite{}}
	opts := &d.site.Options
	unpack(d.byte(), optionFlags(opts)...)
	for link := &d.site.Scope; len(d.data) > 0; link = &(*link).Parent {
		*link = d.scope()
	}
	has := func(kind syntax.BindingKind) bool { return d.kinds>>kind&1 != 0 }
	d.require(!opts.AllowNewTarget || has(syntax.BindNewTarget))
	d.require(!opts.AllowSuper || has(syntax.BindThis) && has(syntax.BindHome))
	d.require(!opts.AllowSuperCall || has(syntax.BindThis) && has(syntax.BindNewTarget) && has(syntax.BindCallee))
	if d.failed {
		return nil, ErrCorrupt
	}
	return d.site, nil
}

// A decoder that has failed has no data left, and reads zeros.
type decoder struct {
	data   []byte
	failed bool
	site   *syntax.EvalSite
	kinds  uint32 // a bit for each kind of binding seen
}

func (d *decoder) require(ok bool) bool {
	if !ok {
		d.data, d.failed = nil, true
	}
	return ok
}

func (d *decoder) byte() (b byte) {
	if d.require(len(d.data) > 0) {
		b, d.data = d.data[0], d.data[1:]
	}
	return b
}

func (d *decoder) number() uint32 {
	n, size := binary.Uvarint(d.data)
	if !d.require(size > 0 && n <= math.MaxUint32) {
		return 0
	}
	d.data = d.data[size:]
	return uint32(n)
}

// count reads a number of items that take at least size bytes each.
func (d *decoder) count(size int) int {
	if n := d.number(); d.require(uint64(n) <= uint64(len(d.data)/size)) {
		return int(n)
	}
	return 0
}

func (d *decoder) scope() *syntax.Scope {
	const minBindingBytes = 4
	s := &syntax.Scope{Kind: syntax.ScopeKind(d.byte())}
	d.require(s.Kind <= syntax.ScopeWith)
	unpack(d.byte(), &s.HasFrame)
	count := d.count(minBindingBytes)
	s.Bindings, s.HasCaptured = slices.Grow(s.Bindings, count), count > 0
	d.require(s.Kind != syntax.ScopeScript || count == 0)
	for range count {
		s.Bindings = append(s.Bindings, d.binding(s))
	}
	return s
}

func (d *decoder) binding(s *syntax.Scope) *syntax.Binding {
	b := &syntax.Binding{Scope: s, Kind: syntax.BindingKind(d.byte())}
	flags := d.byte()
	unpack(flags, &b.CheckTDZ, &b.Static)
	b.Private, b.Slot = syntax.PrivateKind(flags>>privateShift), d.number()
	length := d.count(1)
	b.Name, d.data = string(d.data[:length]), d.data[length:]
	exposeBinding(b)
	d.kinds |= 1 << b.Kind

	isPrivate := b.Kind == syntax.BindPrivate
	d.require(syntax.NoBinding < b.Kind && b.Kind <= syntax.BindEvalVars)
	d.require((b.Name == "") == (b.Kind >= syntax.BindThis))
	d.require(isPrivate == (b.Name != "" && b.Name[0] == '#'))
	switch b.Private {
	case syntax.PrivateField, syntax.PrivateMethod, syntax.PrivateGetter, syntax.PrivateSetter, syntax.PrivateAccessor:
		d.require(isPrivate)
		d.site.Options.PrivateNames = append(d.site.Options.PrivateNames, b.Name)
	default:
		d.require(!isPrivate && b.Private == 0)
	}
	switch b.Kind {
	case syntax.BindWithObject, syntax.BindEvalVars:
		s.Object = b
	case syntax.BindFields:
		d.site.Fields = b
	}
	return b
}
