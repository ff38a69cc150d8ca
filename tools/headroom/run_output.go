package main

import (
	"bufio"
	"io"
	"sync"
	"time"
)

// flushDelay is the longest that a script's output stays in the buffer.
const flushDelay = 20 * time.Millisecond

// scriptOutput buffers a script's standard output. A timer flushes it, so
// that a line shows although the script then computes or sleeps.
type scriptOutput struct {
	mu     sync.Mutex
	buffer *bufio.Writer
	timer  *time.Timer // is set while the buffer is not empty
	stderr io.Writer
	// fail stops the script, which could catch a write's error and go on for ever.
	fail func(error)
}

func newScriptOutput(stdout, stderr io.Writer, fail func(error)) *scriptOutput {
	return &scriptOutput{buffer: bufio.NewWriterSize(stdout, 32<<10), stderr: stderr, fail: fail}
}

func (o *scriptOutput) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.timer == nil {
		o.timer = time.AfterFunc(flushDelay, o.flush)
	}
	if _, err := o.buffer.Write(p); err != nil {
		o.fail(err)
	}
	return len(p), nil
}

func (o *scriptOutput) flush() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.timer != nil {
		o.timer.Stop()
		o.timer = nil
	}
	if err := o.buffer.Flush(); err != nil {
		o.fail(err)
	}
}

// errorStream returns standard error, kept in order with standard output.
func (o *scriptOutput) errorStream() io.Writer { return orderedErrors{o} }

type orderedErrors struct{ *scriptOutput }

func (o orderedErrors) Write(p []byte) (int, error) {
	o.flush()
	return o.stderr.Write(p)
}
