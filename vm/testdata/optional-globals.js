// The globals of an optional group behave as the global object's own properties do.
const original = setInterval, read = () => typeof setInterval;
same(Object.values(Object.getOwnPropertyDescriptor(globalThis, "setInterval")), [original, true, false, true]);
assert("print" in globalThis && Object.hasOwn(globalThis, "print") && !Object.keys(globalThis).includes("print"));
same(Object.create(globalThis).print, print);
same([read(), read()], ["function", "function"]);

setInterval = 1;
same([read(), globalThis.setInterval, globalThis.propertyIsEnumerable("setInterval")], ["number", 1, false]);
same(Reflect.ownKeys(globalThis).filter(k => k === "setInterval").length, 1);
assert(delete globalThis.setInterval);
same([read(), "setInterval" in globalThis, Reflect.ownKeys(globalThis).includes("setInterval")], ["undefined", false, false]);
globalThis.setInterval = original;
same([read(), globalThis.propertyIsEnumerable("setInterval")], ["function", true]);

const readClear = () => clearInterval;
readClear();
assert(delete globalThis.clearInterval);
throws(ReferenceError, readClear);

var queueMicrotask;
same(typeof queueMicrotask, "function");
function clearTimeout() { return "mine" }
same(globalThis.clearTimeout(), "mine");
let setTimeout = 2;
same([setTimeout, typeof globalThis.setTimeout], [2, "function"]);

Object.freeze(globalThis);
assert(Object.isFrozen(globalThis) && !Reflect.set(globalThis, "print", 1) && !Reflect.deleteProperty(globalThis, "print"));
same(typeof print, "function");
