package js

import (
	"github.com/headroom/headroom/internal/imagedata"
	"github.com/headroom/headroom/internal/schema"
)

// Mounted is a global that holds data of the VM's image.
type Mounted struct {
	Name  string
	Value Value
}

var (
	blobPrototype       = Intrinsic("Uint8Array.prototype")
	blobBufferPrototype = Intrinsic("ArrayBuffer.prototype")
)

// Realm returns what data must be like for this engine's scripts. A blob is a Uint8Array.
func (e *Engine) Realm() *imagedata.Realm {
	_, root, _ := e.image.Contents(e.image.Info().Root)
	constants := root[schema.CodeConstants:]
	return &imagedata.Realm{
		Engine: e.image, View: ClassUint8Array, Buffer: ClassArrayBuffer,
		Prototypes: map[Class]Value{
			ClassObject: constants[ObjectPrototype], ClassArray: constants[ArrayPrototype],
			ClassUint8Array: constants[blobPrototype], ClassArrayBuffer: constants[blobBufferPrototype],
		},
	}
}

// addData sets the globals of the mounted data.
func (vm *VM) addData() {
	for _, data := range vm.Config.Data {
		vm.Set(vm.global, vm.NameKey(data.Name), vm.keep(data.Value))
	}
}
