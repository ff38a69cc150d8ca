// async
const log = [], note = text => () => log.push(text), taken = () => log.splice(0).join(" ");
const target = new EventTarget(), dropped = note("dropped"), controller = new AbortController(), { signal } = controller;
target.addEventListener("x", e => {
  log.push(e.currentTarget === target && e.detail);
  target.removeEventListener("x", dropped);
  target.addEventListener("x", note("added"), { signal });
  e.preventDefault();
}, { once: true });
target.addEventListener("x", dropped);
target.addEventListener("x", { handleEvent: note("captured") }, true);
const event = new CustomEvent("x", { cancelable: true, detail: "first" });
same([target.dispatchEvent(event), taken(), event.target, event.currentTarget], [false, "captured first", target, null]);
same([target.dispatchEvent(new Event("x")), taken()], [true, "captured added"]);

// Nothing holds the second dependent but its listener.
const follower = AbortSignal.any([new AbortController().signal, signal]);
AbortSignal.any([follower]).onabort = note("dependent");
signal.onabort = note("replaced");
signal.addEventListener("abort", e => log.push(e.isTrusted && follower.aborted));
signal.onabort = note("handler");
controller.abort();
controller.abort("again");
same([taken(), follower.reason, signal.reason.name, signal.reason.code], ["handler true dependent", signal.reason, "AbortError", 20]);
assert(Error.isError(signal.reason) && signal.reason.stack.startsWith("AbortError: This operation was aborted\n"));
same([target.dispatchEvent(new Event("x")), taken()], [true, "captured"]);
same(throws(DOMException, () => signal.throwIfAborted()), signal.reason);
same(AbortSignal.any([AbortSignal.abort(0), signal]).reason, 0);
throws(TypeError, () => new AbortSignal());

const begun = performance.now(), timed = AbortSignal.timeout(0);
AbortSignal.timeout(1e9).onabort = () => assert(false);
setTimeout(() => {
  same(timed.reason.name, "TimeoutError");
  assert(performance.now() > begun);
  done();
}, 1);
