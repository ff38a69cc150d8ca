// Package shell defines what a VM with an output has beyond the language:
// print, console, timers and queueMicrotask.
package shell

import "github.com/headroom/headroom/vm/internal/js"

// Define records the globals of the shell.
func Define(b *js.Builder) {
	b.Object("console.prototype")
	b.Object("console").Inherit("console.prototype").Tag("console").
		MethodWith("log", 0, logToStdout, js.Plain).
		MethodWith("info", 0, logToStdout, js.Plain).
		MethodWith("debug", 0, logToStdout, js.Plain).
		MethodWith("warn", 0, logToStderr, js.Plain).
		MethodWith("error", 0, logToStderr, js.Plain).
		MethodWith("assert", 0, assert, js.Plain).
		MethodWith("trace", 0, trace, js.Plain).
		MethodWith("dir", 0, dir, js.Plain).
		MethodWith("dirxml", 0, logToStdout, js.Plain).
		MethodWith("table", 0, table, js.Plain).
		MethodWith("group", 0, group, js.Plain).
		MethodWith("groupCollapsed", 0, group, js.Plain).
		MethodWith("groupEnd", 0, groupEnd, js.Plain).
		MethodWith("clear", 0, closeGroups, js.Plain).
		MethodWith("count", 0, count, js.Plain).
		MethodWith("countReset", 0, countReset, js.Plain).
		MethodWith("time", 0, startTiming, js.Plain).
		MethodWith("timeLog", 0, logTiming, js.Plain).
		MethodWith("timeEnd", 0, endTiming, js.Plain)
	b.Function("setIdleTimer", "", 3, setIdleTimer)
	b.Optional(js.Console).Value("console", js.Ref("console"), js.Hidden)
	b.Optional(js.Print).Method("print", 0, printLine)
	b.Optional(js.Timers).
		Method("setTimeout", 1, setTimeout).
		Method("setInterval", 1, setInterval).
		Method("clearTimeout", 1, clearTimer).
		Method("clearInterval", 1, clearTimer).
		Method("queueMicrotask", 1, queueMicrotask)
}

func queueMicrotask(vm *js.VM, c js.Call) js.Val {
	vm.Enqueue(vm.RequireCallable(c.Arg(0)))
	return js.Undefined
}
