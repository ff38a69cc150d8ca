package js

import (
	"encoding/binary"
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/numconv"
)

// IsTypedArray reports whether a class is that of a typed array.
func IsTypedArray(class Class) bool { return class >= ClassInt8Array && class <= ClassBigUint64Array }

// ElementSize returns the size of an element of a typed array's class. It is TypedArrayElementSize.
func ElementSize(class Class) int {
	return int([...]uint8{1, 1, 1, 2, 2, 4, 4, 2, 4, 8, 8, 8}[class-ClassInt8Array])
}

// ReadNumber decodes a little-endian element of a typed array's class, but not a bigint. It is RawBytesToNumeric.
func ReadNumber(class Class, b []byte) Val {
	switch le := binary.LittleEndian; class {
	case ClassInt8Array:
		return Int32(int32(int8(b[0])))
	case ClassInt16Array:
		return Int32(int32(int16(le.Uint16(b))))
	case ClassUint16Array:
		return Int32(int32(le.Uint16(b)))
	case ClassInt32Array:
		return Int32(int32(le.Uint32(b)))
	case ClassUint32Array:
		return Int(le.Uint32(b))
	case ClassFloat16Array:
		return Number(numconv.Float16FromBits(le.Uint16(b)))
	case ClassFloat32Array:
		return Number(float64(math.Float32frombits(le.Uint32(b))))
	case ClassFloat64Array:
		return Number(math.Float64frombits(le.Uint64(b)))
	}
	return Int32(int32(b[0]))
}

// WriteNumber encodes a number as a little-endian element of a typed array's class, but not a bigint.
// It is NumericToRawBytes.
func WriteNumber(class Class, b []byte, v Val) {
	le := binary.LittleEndian
	switch class {
	case ClassFloat16Array:
		le.PutUint16(b, numconv.Float16Bits(v.Float()))
		return
	case ClassFloat32Array:
		le.PutUint32(b, math.Float32bits(float32(v.Float())))
		return
	case ClassFloat64Array:
		le.PutUint64(b, math.Float64bits(v.Float()))
		return
	case ClassUint8ClampedArray:
		if b[0] = 0; v.Float() > 0 {
			b[0] = byte(math.RoundToEven(min(v.Float(), 255)))
		}
		return
	}
	n := v.Int32()
	if !v.IsInt32() {
		n = numconv.ToInt32(v.Float())
	}
	switch ElementSize(class) {
	case 1:
		b[0] = byte(n)
	case 2:
		le.PutUint16(b, uint16(n))
	default:
		le.PutUint32(b, uint32(n))
	}
}

// typedElement returns the bytes from an element of a typed array of numbers on,
// if all its parts are in RAM and small.
func typedElement[M models.Model](r *region.Region[M], o Val, n uint32) (Class, []byte) {
	h := r.Known(o.Index())
	if h.IsVariant() || r.At(h.First).Len < 4*ViewSlots {
		return 0, nil
	}
	slots := r.At(h.First)
	class := shapeHeaderOf(r, o).Class
	buffer, offset, length := Val(*slotAt(slots, ViewBuffer)), *slotAt(slots, ViewOffset), *slotAt(slots, ViewLength)
	if class < ClassInt8Array || class > ClassFloat64Array || buffer&ramMask != ramObject || offset.IsRef() || length.IsRef() {
		return 0, nil
	}
	bufferSlots := r.At(r.Known(buffer.Index()).First)
	if n >= length.Uint() {
		if length != models.Undefined {
			return 0, nil
		}
		asked, size := *slotAt(slots, ViewAskedLength), *slotAt(bufferSlots, BufferLength)
		end := max(int64(n)+1, int64(asked.Uint()))
		if asked.IsRef() || size.IsRef() || asked != models.Undefined && n >= asked.Uint() || end*int64(ElementSize(class)) > int64(size.Int()-offset.Int()) {
			return 0, nil
		}
	}
	data := Val(*slotAt(bufferSlots, BufferData))
	if data&ramMask != ramPart {
		return 0, nil
	}
	return class, r.Payload(region.Offset(r.Known(data.Index()).First))[offset.Int()+int(n)*ElementSize(class):]
}

func loadTyped[M models.Model](r *region.Region[M], o Val, n uint32) Val {
	if class, b := typedElement(r, o, n); b != nil {
		return ReadNumber(class, b)
	}
	return Empty
}

func storeTyped[M models.Model](r *region.Region[M], o Val, n uint32, v Val) bool {
	class, b := typedElement(r, o, n)
	if b == nil || !v.IsNumber() {
		return false
	}
	WriteNumber(class, b, v)
	return true
}
