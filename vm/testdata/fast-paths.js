// Each fast path of the runtime, at the edges where it must give way to the full operation.

// A cache tells an absent property from one that is undefined.
const parent = { nothing: undefined }, child = Object.create(parent);
for (let n = 0; n < 2; n++) {
  same([child.nothing, child.absent], [undefined, undefined]);
  same(["nothing" in child, "absent" in child, Object.hasOwn(child, "nothing"), "nothing" in parent], [true, false, false, true]);
}
parent.absent = 1;
assert("absent" in child);
delete parent.nothing;
assert(!("nothing" in child));

// Deleting closes up the later slots, or makes a dictionary.
for (const count of [3, 8, 9]) {
  const o = {};
  for (let n = 0; n < count; n++) o["k" + n] = [n];
  delete o.k1;
  o.k1 = ["last"];
  same(Object.values(o).flat(), [0, ...Array.from({ length: count - 2 }, (_, n) => n + 2), "last"]);
}
const indexed = { a: 1, 0: "zero", b: 2 };
delete indexed.a;
same(Object.entries(indexed), [["0", "zero"], ["b", 2]]);

// Freezing leaves private fields writable, and accessors working.
class Box { #n = 0; v = 1; get w() { return this.#n } bump() { return ++this.#n } }
const box = Object.freeze(new Box()), sealed = Object.seal({ v: 1, set s(v) { this.v = v } });
box.v = 2, sealed.s = 3, delete sealed.v;
same([box.v, box.bump(), Object.isFrozen(box), sealed.v, Object.isSealed(sealed), Object.isFrozen(sealed)], [1, 1, true, 3, true, false]);

// Definitions with other flags do not share an entry.
for (const flags of [{}, { enumerable: true }, { writable: true }, {}, { enumerable: true }]) {
  const { value, writable, enumerable } = Object.getOwnPropertyDescriptor(Object.defineProperty({}, "p", { value: 1, ...flags }), "p");
  same([value, writable, enumerable], [1, !!flags.writable, !!flags.enumerable]);
}
throws(TypeError, () => Object.defineProperty(Object.preventExtensions({}), "p", { value: 1 }));

const keysOf = (o) => { const keys = []; for (const key in o) keys.push(key), delete o.gone; return keys };
same(keysOf({ a: 1, [Symbol()]: 2, gone: 3, b: 4 }), ["a", "b"]);
same(keysOf(Object.create({ inherited: 1 })), ["inherited"]);
same(keysOf(new Box()), ["v"]);

// A key that is built may be an index.
const table = { 12345: "index", key12: "name" };
same([table["123" + 45], table["key" + 12], table["key" + 13], -5 + "x", `${-(2 ** 31)}${"é"}`], ["index", "name", undefined, "-5x", "-2147483648é"]);
const scattered = { 5000: 1, 90000: 2 };
Object.defineProperty(scattered, 70000, { value: 3 });
scattered[90000] = 4, scattered[70000] = 5;
same([scattered[90000], scattered[70000], scattered[6000], [1][1], [, 1][0]], [4, 3, undefined, undefined, undefined]);

function listed(...all) { return [this, ...all] }
function passed() { return listed.apply(1.5, arguments).slice(1) }
function shortened() { arguments.length = 1; return listed.apply(null, arguments).slice(1) }
same([passed(1, 2.5), shortened(1, 2), listed.apply(table, [, 1]).slice(1)], [[1, 2.5], [1], [undefined, 1]]);
same([listed.bind(table, 0.5)(2), listed.call.call(listed, table, 1)], [[table, 0.5, 2], [table, 1]]);
assert(Object.defineProperty({}, "g", { get: listed.bind(table) }).g[0] === table);
same([Math.max.call(null, 1, 2), "".slice.call("abcdef", 1, 5), "abc".slice(2, 1), "abc".substring(2, 1)], [2, "bcde", "", "b"]);
same([[1, , 3, 4].reverse(), Object.keys([1, , 3, ,].reverse())], [[4, 3, undefined, 1], ["1", "3"]]);

// Two strings that grow from one must not see each other's ends.
let stem = "s".repeat(300);
stem += "a", stem += "b";
const left = stem + "L", right = stem + "R";
same([left.slice(-3), right.slice(-3), stem.length], ["abL", "abR", 302]);

// The runs of ASCII in other text.
const mixed = "aé" + "b".repeat(140) + "😀c";
for (const index of [0, 2, 141, 1, 142, 143, 144, 3, 145]) same(mixed.charCodeAt(index), mixed.split("")[index]?.charCodeAt(0) ?? NaN);

same([(2n ** 64n + 5n) * 3n % 2n ** 33n, BigInt.asUintN(64, 2n ** 96n + 7n), BigInt.asUintN(64, 2n ** 64n), BigInt(-(2 ** 31)) - 1n], [15n, 7n, 0n, -2147483649n]);
