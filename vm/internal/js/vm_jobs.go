package js

// The queue of jobs is a list of records: the next, a function, and its arguments.
var firstJob, lastJob = NewRoot("jobs"), NewRoot("last job")

// Enqueue adds a call of f, with at most four arguments, to the jobs. It is HostEnqueuePromiseJob.
func (vm *VM) Enqueue(f Val, args ...Val) {
	fields := [6]Val{1: f}
	vm.EnqueueRecord(vm.NewRecord(fields[:2+copy(fields[2:], args)]...))
}

// EnqueueRecord adds a record of undefined, a function and its arguments to the
// jobs. It cannot throw, so that a promise can be settled with nothing lost.
func (vm *VM) EnqueueRecord(job Val) { vm.EnqueueRecords(job, job) }

// EnqueueRecords is EnqueueRecord for a list, in which each record's first slot has the next.
func (vm *VM) EnqueueRecords(first, last Val) {
	if before := vm.Root(lastJob); before == Undefined {
		vm.SetRoot(firstJob, first)
	} else {
		vm.SetSlot(before, 0, first)
	}
	vm.SetRoot(lastJob, last)
}

// RunJob runs the first job, and reports whether there was one.
func (vm *VM) RunJob() bool {
	mark := vm.Mark()
	defer func() {
		vm.Release(mark)
		vm.WorkOn(Undefined, nil)
	}()
	job := vm.Root(firstJob)
	if job == Undefined {
		return false
	}
	next := vm.Slot(job, 0)
	if vm.SetRoot(firstJob, next); next == Undefined {
		vm.SetRoot(lastJob, Undefined)
	}
	var args [4]Val
	count := vm.RecordLen(job) - 2
	for n := range count {
		args[n] = vm.Slot(job, 2+n)
	}
	// A native copies its arguments before it allocates, so the record need not keep them while it runs.
	f := vm.Slot(job, 1)
	if !vm.IsScripted(f) {
		vm.Release(mark)
	}
	vm.Call(f, Undefined, args[:count]...)
	return true
}

// DropJobs empties the queue.
func (vm *VM) DropJobs() {
	vm.SetRoot(firstJob, Undefined)
	vm.SetRoot(lastJob, Undefined)
}
