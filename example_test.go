package headroom_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

func Example() {
	m, err := headroom.New[models.Large](headroom.Options{Budget: 1 << 20})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()

	v, _ := m.Alloc(5)
	copy(m.Bytes(v), "hello")

	// The block may move, but v stays the same.
	_ = m.Resize(v, 12)
	copy(m.Bytes(v)[5:], ", world")
	fmt.Printf("%s\n", m.Bytes(v))

	_, err = m.Alloc(2 << 20)
	fmt.Println(errors.Is(err, headroom.ErrOutOfMemory))

	m.Release(v)
	fmt.Println(m.Stats().Live)
	// Output:
	// hello, world
	// true
	// 0
}

func ExampleMemory_Collect() {
	m, _ := headroom.New[models.Small](headroom.Options{Budget: 1 << 10})
	defer m.Close()

	a, _ := m.AllocSlots(1)
	b, _ := m.AllocSlots(1)
	m.SetSlot(a, 0, b)
	m.SetSlot(b, 0, a)
	m.Release(a)
	m.Release(b)
	fmt.Println("in a cycle:", m.Stats().Live)
	m.Collect()
	fmt.Println("collected:", m.Stats().Live)
	// Output:
	// in a cycle: 2
	// collected: 0
}

func ExampleMemory_RegisterDestructor() {
	m, _ := headroom.New[models.Large](headroom.Options{Budget: 1 << 10})
	defer m.Close()

	closeFile := m.RegisterDestructor(func(m *headroom.Memory[models.Large], v headroom.Value) {
		descriptor, _ := headroom.View[int32](m, v)
		fmt.Println("closing", *descriptor)
	})
	file, _ := m.AllocBlock(headroom.Layout{Bytes: 4, Destructor: closeFile})
	descriptor, _ := headroom.View[int32](m, file)
	*descriptor = 7
	m.Release(file)
	// Output: closing 7
}

func ExampleMemory_AllocWeakMap() {
	m, _ := headroom.New[models.Large](headroom.Options{Budget: 1 << 10})
	defer m.Close()

	notes, _ := m.AllocWeakMap()
	key, _ := m.AllocHead()
	_ = m.WeakMapSet(notes, key, models.Int(42))
	fmt.Println(m.WeakMapGet(notes, key))

	m.Release(key)
	m.Collect()
	fmt.Println(m.WeakMapLen(notes))
	// Output:
	// 42 true
	// 0
}

func ExampleMemory_Push() {
	m, _ := headroom.New[models.Large](headroom.Options{Budget: 1 << 10})
	defer m.Close()

	scope := m.StackLen()
	for range 3 {
		temporary, _ := m.Alloc(16)
		_ = m.Push(temporary)
		m.Release(temporary) // The stack owns it now.
	}
	fmt.Println(m.Stats().Live)
	m.TruncateStack(scope)
	fmt.Println(m.Stats().Live)
	// Output:
	// 3
	// 0
}

func ExampleMemory_Fork() {
	m, _ := headroom.New[models.Small](headroom.Options{Buffer: make([]byte, 1024)})
	defer m.Close()
	v, _ := m.Alloc(3)
	copy(m.Bytes(v), "old")

	fork, _ := m.Fork()
	defer fork.Close()
	copy(fork.Bytes(v), "new")
	fmt.Printf("%s %s\n", m.Bytes(v), fork.Bytes(v))
	// Output: old new
}
