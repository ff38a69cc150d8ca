package objects

import (
	"fmt"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

func optionalFrame(v Value) error {
	if v != models.Undefined && v.Type() != models.TypeMicroscope {
		return typeError(v, "a frame or undefined")
	}
	return nil
}

// NewFrame returns n captured variables, all undefined, linked to a parent
// frame or to undefined. One variable of the large model takes a head alone.
func (h *Heap) NewFrame(parent Value, n int) (Value, error) {
	h.use(parent)
	if err := optionalFrame(parent); err != nil {
		return 0, err
	}
	if err := h.heap.CheckSize(n, 4, 4, "variables"); err != nil {
		return 0, err
	}
	return h.heap.NewFrame(parent, n)
}

// locate returns the frame that is depth parents up, which has a variable n.
func (h *Heap) locate(frame Value, depth, n int) (Value, error) {
	if err := h.need(models.TypeMicroscope, frame); err != nil {
		return 0, err
	}
	for step := 0; step != depth; step++ {
		if frame = h.heap.Slot(h.heap.Current(frame), 0); depth < 0 || frame.Type() != models.TypeMicroscope {
			return 0, fmt.Errorf("%w: parent %d of a frame that has %d", ErrRange, depth, step)
		}
	}
	if count := h.heap.FrameSlots(frame) - 1; uint(n) >= uint(count) {
		return 0, fmt.Errorf("%w: variable %d, of %d", ErrRange, n, count)
	}
	return frame, nil
}

// Variable returns variable n of the frame that is depth parents up.
func (h *Heap) Variable(frame Value, depth, n int) (Value, error) {
	frame, err := h.locate(frame, depth, n)
	if err != nil {
		return 0, err
	}
	return h.heap.Retain(h.heap.Slot(h.heap.Current(frame), 1+n)), nil
}

// SetVariable sets variable n of the frame that is depth parents up.
func (h *Heap) SetVariable(frame Value, depth, n int, v Value) error {
	h.use(v)
	frame, err := h.locate(frame, depth, n)
	if err != nil {
		return err
	}
	i, err := h.heap.Writable(frame)
	if err == nil {
		h.heap.SetSlot(i, 1+n, v)
	}
	return err
}

// NewFunctionState returns a suspended call: where it resumes, below 2^28, and its stack.
func (h *Heap) NewFunctionState(resume uint32, stack []Value) (Value, error) {
	if h.use(stack...); resume > models.MaxUint {
		return 0, fmt.Errorf("%w: a resume point of %d", ErrRange, resume)
	}
	return h.heap.NewRecord(region.FunctionState, 1+len(stack), nil, append([]Value{models.Uint(resume)}, stack...)...)
}

// FunctionState returns what a function state holds. The caller releases the stack's values.
func (h *Heap) FunctionState(state Value) (resume uint32, stack []Value, ok bool) {
	if h.use(state); state.Type() != models.TypeFunctionState {
		return 0, nil, false
	}
	values, _ := h.heap.Parts(h.heap.Current(state))
	for _, v := range values[1:] {
		stack = append(stack, h.heap.Retain(v))
	}
	return values[0].Uint(), stack, true
}
