const shared = { n: 0.1 }, buffer = new ArrayBuffer(8, { maxByteLength: 16 }), holes = [1, , shared, ,];
holes.extra = 2n ** 70n;
const original = {
  holes, map: new Map([[shared, new Set([shared])]]), date: new Date(5), pattern: /a/gi, boxed: Object("text"),
  view: new Uint16Array(buffer, 2), data: new DataView(buffer, 1, 2), get later() { delete this.gone; return 1 }, gone: 1,
  error: new RangeError("bad", { cause: shared }), exception: new DOMException("no", "AbortError"), instance: new (class { own = 1 })(),
};
original.self = original;
original.view[0] = 7;
const copy = structuredClone(original), twin = copy.holes[2];
assert(copy !== original && copy.self === copy && twin !== shared && copy.map.get(twin).has(twin) && copy.error.cause === twin);
same([twin.n, copy.holes.length, Object.keys(copy.holes), copy.holes.extra], [0.1, 4, ["0", "2", "extra"], 2n ** 70n]);
same([+copy.date, String(copy.pattern), copy.boxed.length, copy.later, "gone" in copy], [5, "/a/gi", 4, 1, false]);
same([copy.error instanceof RangeError, copy.error.stack, String(copy.exception)], [true, original.error.stack, "AbortError: no"]);
same(Object.getPrototypeOf(copy.instance), Object.prototype);
assert(copy.view.buffer === copy.data.buffer && copy.view.buffer !== buffer);
copy.view.buffer.resize(12);
same([...copy.view, copy.data.byteLength], [7, 0, 0, 0, 0, 2]);

for (const v of [Symbol(), () => {}, new WeakMap(), new Proxy({}, {}), new URL("a:b")]) {
  same(throws(DOMException, () => structuredClone([v], { transfer: [buffer] })).name, "DataCloneError");
}
throws(DOMException, () => structuredClone(1, { transfer: [buffer, buffer] }));
assert(!buffer.detached);
same([...structuredClone(original.view, { transfer: [buffer] }), buffer.detached], [7, 0, 0, true]);
throws(DOMException, () => structuredClone(buffer));
