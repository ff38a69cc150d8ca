package web

import (
	"crypto/rand"
	"fmt"

	"github.com/headroom/headroom/vm/internal/js"
)

// mostRandomBytes is the quota of one call.
const mostRandomBytes = 1 << 16

func defineCrypto(b *js.Builder) {
	_, prototype := defineInterface(b, "Crypto", 0, illegalConstructor)
	prototype.operation("getRandomValues", 1, getRandomValues).operation("randomUUID", 0, randomUUID)
	b.Object("crypto").Inherit("Crypto.prototype").As(js.ClassCrypto).PublishIn(js.Web)
}

// requireRandomness throws if the host has switched it off.
func requireRandomness(vm *js.VM, c js.Call) {
	vm.This(c, js.ClassCrypto)
	vm.Require(js.Random, "crypto."+vm.FunctionName(c.Callee))
}

func holdsIntegers(class js.Class) bool {
	switch class {
	case js.ClassInt8Array, js.ClassUint8Array, js.ClassUint8ClampedArray, js.ClassInt16Array, js.ClassUint16Array,
		js.ClassInt32Array, js.ClassUint32Array, js.ClassBigInt64Array, js.ClassBigUint64Array:
		return true
	}
	return false
}

func getRandomValues(vm *js.VM, c js.Call) js.Val {
	requireRandomness(vm, c)
	array := c.Arg(0)
	if class := vm.ClassOf(array); !isView(class) {
		vm.ThrowTypeError("%s is not a typed array", array)
	} else if !holdsIntegers(class) {
		throwException(vm, "TypeMismatchError", "The array must be a typed array of integers")
	}
	s := spanOf(vm, array)
	if s.length > mostRandomBytes {
		throwException(vm, "QuotaExceededError", "The array is longer than 65,536 bytes")
	}
	_, _ = rand.Read(s.writable(vm)) // It never fails.
	return array
}

// randomUUID gives version 4 of RFC 9562.
func randomUUID(vm *js.VM, c js.Call) js.Val {
	requireRandomness(vm, c)
	var id [16]byte
	_, _ = rand.Read(id[:]) // It never fails.
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80
	return vm.String(fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:]))
}
