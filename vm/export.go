package vm

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

// Export returns a copy of v as a Go value:
//
//	undefined, null          nil
//	boolean, number, string  bool, float64, string
//	bigint                   *big.Int
//	array                    []any
//	Uint8Array, ArrayBuffer  []byte
//	a valid Date             time.Time
//	ordinary object          map[string]any of its own enumerable properties
//	a live object            the Go value behind it
//	anything else            a Value
//
// Getters and proxy traps run. A cycle, or nesting of over 1,000 levels, is an
// error. A copy of over 8 times the budget, and over 16 MiB, is the out-of-memory error.
func (v Value) Export(ctx context.Context) (any, error) {
	if v.handle == nil {
		return v.primitive(), nil
	}
	return use(ctx, v, func(m *VM, o js.Val) any { return (&exporter{m: m}).export(o) })
}

// primitive is Export for all but the objects that are copied.
func (v Value) primitive() any {
	switch v.kind {
	case Undefined, Null:
		return nil
	case Boolean:
		return v.Bool()
	case Number:
		return v.number
	case String:
		return v.text
	case BigInt:
		return new(big.Int).Set(v.big)
	}
	return v
}

const (
	maxNesting = 1000
	// exportFactor is how many times its scratch a VM allows an export, since Go's values are wider.
	exportFactor = 4
	// About what Go takes for each of these.
	elementBytes, propertyBytes, mapBytes, valueBytes = 32, 64, 320, 192
)

type exporter struct {
	m    *VM
	path []js.Val // the objects being copied
	size int64
}

func (e *exporter) charge(bytes int64) {
	e.size += bytes
	e.m.inner.Afford(e.size / exportFactor)
}

func (e *exporter) export(v js.Val) any {
	inner := e.m.inner
	switch class := inner.ClassOf(v); class {
	case js.ClassObject, js.ClassArray, js.ClassProxy:
		return e.container(v)
	case js.ClassArrayBuffer, js.ClassUint8Array:
		data := bytesOf(inner, v)
		e.charge(int64(len(data)))
		return slices.Clone(data)
	case js.ClassLive, js.ClassLiveList:
		if o := e.m.liveObjectOf(v); o != nil {
			return o.hostValue().Interface()
		}
	case js.ClassDate:
		if t, isValid := e.m.timeOf(v); isValid {
			return t
		}
	}
	value := e.m.wrap(v)
	if e.charge(value.copied()); value.handle != nil {
		e.charge(valueBytes)
	}
	return value.primitive()
}

func (e *exporter) container(o js.Val) any {
	inner := e.m.inner
	if len(e.path) == maxNesting {
		inner.ThrowRangeError("the value is nested too deeply to export")
	} else if slices.Contains(e.path, o) {
		inner.ThrowTypeError("a value that contains itself cannot be exported")
	}
	inner.Enter()
	e.path = append(e.path, o)
	var result any
	if inner.IsArray(o) {
		result = e.array(o)
	} else {
		result = e.object(o)
	}
	e.path = e.path[:len(e.path)-1]
	inner.Leave()
	return result
}

func (e *exporter) array(o js.Val) []any {
	inner := e.m.inner
	length := inner.LengthOf(o)
	e.charge(elementBytes * length)
	items, mark := make([]any, length), inner.Mark()
	for n := range length {
		inner.Step(mark)
		items[n] = e.export(inner.GetIndex(o, n))
	}
	return items
}

func (e *exporter) object(o js.Val) map[string]any {
	inner := e.m.inner
	keys := inner.EnumerableKeys(o)
	e.charge(mapBytes + propertyBytes*int64(len(keys)))
	properties, mark := make(map[string]any, len(keys)), inner.Mark()
	for _, key := range keys {
		inner.Step(mark)
		name := inner.GoString(inner.KeyValue(key))
		e.charge(int64(len(name)))
		properties[name] = e.export(inner.Get(o, key))
	}
	return properties
}

// bytesOf returns the contents of an ArrayBuffer or a Uint8Array, until the next allocation.
func bytesOf(inner *js.VM, v js.Val) []byte {
	if inner.ClassOf(v) == js.ClassArrayBuffer {
		return inner.BufferBytes(inner.RequireAttached(v))
	}
	length, offset := inner.ViewLen(v), inner.Slot(v, js.ViewOffset).Int64()
	return bytesOf(inner, inner.Slot(v, js.ViewBuffer))[offset:][:length]
}

// writableBytesOf is bytesOf for a Uint8Array that may be in ROM.
func writableBytesOf(inner *js.VM, view js.Val) []byte {
	inner.WritableRaw(inner.Slot(view, js.ViewBuffer), js.BufferData)
	return bytesOf(inner, view)
}

// quoteJSON is JSON.stringify for a string that belongs to no VM.
func quoteJSON(text string) []byte {
	const escaped, letters = "\"\\\b\f\n\r\t", `"\bfnrt`
	quoted := append(make([]byte, 0, len(text)+2), '"')
	for text != "" {
		r, size := chars.Decode(text)
		if n := strings.IndexByte(escaped, text[0]); n >= 0 {
			quoted = append(quoted, '\\', letters[n])
		} else if r < ' ' || utf16.IsSurrogate(r) {
			quoted = fmt.Appendf(quoted, `\u%04x`, r)
		} else {
			quoted = append(quoted, text[:size]...)
		}
		text = text[size:]
	}
	return append(quoted, '"')
}
