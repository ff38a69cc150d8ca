package shell

import (
	"time"

	"github.com/headroom/headroom/vm/internal/js"
)

// The timers are a binary heap in an array, and a table that finds each by its id.
var timerHeap, timersByID, lastTimerID = js.NewRoot("timers"), js.NewRoot("timers by id"), js.NewRoot("last timer id")

// The slots of a timer. Those that change hold only integers that need no head,
// so nothing that moves or renews a timer can run out of memory.
const (
	dueHigh = iota // microseconds since the epoch, in two halves
	dueLow
	heapIndex
	timerID
	period // in milliseconds, or undefined for a timeout
	callback
	firstArgument
)

const (
	halfBits     = 27
	halfMask     = 1<<halfBits - 1
	longestDelay = 1<<31 - 1
)

// epoch gives timers a monotonic clock, which forks share.
var epoch = time.Now()

type timerKind uint8

const (
	timeout timerKind = iota
	interval
	// An idle timer is a timeout that is not waited for, unless some other timer is. It is not in the table.
	idle
)

func setTimeout(vm *js.VM, c js.Call) js.Val   { return addTimer(vm, c, timeout) }
func setInterval(vm *js.VM, c js.Call) js.Val  { return addTimer(vm, c, interval) }
func setIdleTimer(vm *js.VM, c js.Call) js.Val { return addTimer(vm, c, idle) }

func addTimer(vm *js.VM, c js.Call, kind timerKind) js.Val {
	fields := append(make([]js.Val, firstArgument, firstArgument+len(c.Args)), c.From(2)...)
	fields[callback] = vm.RequireCallable(c.Arg(0))
	delay := int64(1)
	if asked := vm.ToNumber(c.Arg(1)); asked > 1 && asked <= longestDelay {
		delay = int64(asked)
	} else if asked > 1 && kind == idle {
		delay = longestDelay
	}
	if kind == interval {
		fields[period] = js.Int(delay)
	}
	if vm.Root(timerHeap) == js.Undefined {
		vm.SetRoot(timersByID, vm.NewTable())
		vm.SetRoot(timerHeap, vm.NewArray())
	}
	q := queueOf(vm)
	id := q.freeID()
	fields[timerID] = id
	timer := vm.NewRecord(fields...)
	if kind != idle {
		vm.TableSet(q.byID, id, timer)
	}
	if thrown, threw := vm.Try(func() { vm.Push(q.heap, timer) }); threw {
		vm.TableDelete(q.byID, id)
		vm.Throw(thrown)
	}
	q.schedule(timer, q.count()-1, delay)
	return id
}

func clearTimer(vm *js.VM, c js.Call) js.Val {
	if id := c.Arg(0); id.IsNumber() || id.IsString() {
		id = js.Number(vm.ToNumber(id))
		if q := queueOf(vm); q.count() > 0 {
			if timer, found := vm.TableGet(q.byID, id); found {
				q.remove(timer)
			}
		}
	}
	return js.Undefined
}

// NextTimer returns how long it is until a timer is due, which is negative if it is late, or false if none is set.
func NextTimer(vm *js.VM) (wait time.Duration, ok bool) {
	defer vm.Release(vm.Mark())
	q := queueOf(vm)
	if q.count() == 0 || vm.TableLen(q.byID) == 0 && q.due(vm.Item(q.heap, 0)) > time.Since(epoch) {
		return 0, false
	}
	return q.due(vm.Item(q.heap, 0)) - time.Since(epoch), true
}

// RunTimer runs the first timer, if any, whether or not it is due. It throws what that throws.
func RunTimer(vm *js.VM) {
	mark := vm.Mark()
	defer vm.Release(mark)
	q := queueOf(vm)
	if q.count() == 0 {
		return
	}
	timer := vm.Item(q.heap, 0)
	if every := vm.Slot(timer, period); every == js.Undefined {
		q.remove(timer)
	} else {
		q.schedule(timer, 0, every.Int64())
	}
	args := make([]js.Val, vm.RecordLen(timer)-firstArgument)
	for n := range args {
		args[n] = vm.Slot(timer, firstArgument+n)
	}
	f := vm.Slot(timer, callback)
	// The timer must not keep the arguments for longer than the callback needs them.
	vm.Release(mark)
	vm.Keep(f)
	for _, arg := range args {
		vm.Keep(arg)
	}
	vm.HandOver(f, js.Undefined, args...)
}

// DropTimers clears all timers.
func DropTimers(vm *js.VM) {
	vm.SetRoot(timerHeap, js.Undefined)
	vm.SetRoot(timersByID, js.Undefined)
}

// queue is a view of the timers of a VM.
type queue struct {
	vm         *js.VM
	heap, byID js.Val
}

func queueOf(vm *js.VM) queue { return queue{vm, vm.Root(timerHeap), vm.Root(timersByID)} }

func (q queue) count() int64 {
	if q.heap == js.Undefined {
		return 0
	}
	return q.vm.ArrayLen(q.heap)
}

func (q queue) freeID() js.Val {
	var last int64
	if v := q.vm.Root(lastTimerID); v != js.Undefined {
		last = v.Int64()
	}
	for {
		last = last%halfMask + 1
		if _, taken := q.vm.TableGet(q.byID, js.Int(last)); !taken {
			q.vm.SetRoot(lastTimerID, js.Int(last))
			return js.Int(last)
		}
	}
}

func (q queue) due(timer js.Val) time.Duration {
	return time.Duration(q.vm.Slot(timer, dueHigh).Int64()<<halfBits|q.vm.Slot(timer, dueLow).Int64()) * time.Microsecond
}

func (q queue) earlier(a, b js.Val) bool {
	if x, y := q.due(a), q.due(b); x != y {
		return x < y
	}
	return q.vm.Slot(a, timerID).Int64() < q.vm.Slot(b, timerID).Int64()
}

// schedule makes the timer at an index due in some milliseconds.
func (q queue) schedule(timer js.Val, at, delay int64) {
	due := time.Since(epoch).Microseconds() + 1000*delay
	q.vm.SetSlot(timer, dueHigh, js.Int(due>>halfBits))
	q.vm.SetSlot(timer, dueLow, js.Int(due&halfMask))
	q.settle(timer, at)
}

func (q queue) remove(timer js.Val) {
	vm, end := q.vm, q.count()-1
	last := vm.Item(q.heap, end)
	vm.SetArrayLen(q.heap, end)
	if last != timer {
		q.settle(last, vm.Slot(timer, heapIndex).Int64())
	}
	if listed, _ := vm.TableGet(q.byID, vm.Slot(timer, timerID)); listed == timer {
		vm.TableDelete(q.byID, vm.Slot(timer, timerID))
	}
}

// settle puts a timer where it belongs, starting from a vacant index.
func (q queue) settle(timer js.Val, at int64) {
	for at > 0 {
		parent := q.vm.Item(q.heap, (at-1)/2)
		if !q.earlier(timer, parent) {
			break
		}
		q.place(parent, at)
		at = (at - 1) / 2
	}
	for next, count := 2*at+1, q.count(); next < count; next = 2*at + 1 {
		if next+1 < count && q.earlier(q.vm.Item(q.heap, next+1), q.vm.Item(q.heap, next)) {
			next++
		}
		child := q.vm.Item(q.heap, next)
		if !q.earlier(child, timer) {
			break
		}
		q.place(child, at)
		at = next
	}
	q.place(timer, at)
}

func (q queue) place(timer js.Val, at int64) {
	q.vm.SetItem(q.heap, at, timer)
	q.vm.SetSlot(timer, heapIndex, js.Int(at))
}
