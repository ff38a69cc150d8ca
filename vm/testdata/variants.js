// A resolving function takes a head and no block, and must be as any other function.
function resolvers() {
  let pair;
  const promise = new Promise((resolve, reject) => { pair = [resolve, reject]; });
  return [...pair, promise];
}
class Stamp extends function (o) { return o; } {
  #mark = 5;
  static of(o) { return o.#mark; }
  static on(o) { return #mark in o; }
}
// Each round is after one that has filled the inline caches.
for (let round = 0; round < 3; round++) {
  let [f, g] = resolvers();
  same([typeof f, f.name, f.length, f[0], f[1], f.nothing, f[undefined], 0 in f, "call" in f], ["function", "", 1, undefined, undefined, undefined, undefined, false, true]);
  same(Reflect.ownKeys(f), ["length", "name"]);
  assert(f !== g && f instanceof Function && !(g instanceof Array) && Object.getPrototypeOf(f) === Function.prototype && !Stamp.on(f));
  same([{ ...f }.length, Array.from(f).length, JSON.stringify([f]), Object.create(f).length], [undefined, 1, "[null]", 1]);
  throws(TypeError, () => new f());
  throws(TypeError, () => ({}) instanceof f);
  throws(TypeError, () => [...f]);
  throws(TypeError, () => { "use strict"; f.length = 2; });

  const child = Object.create(f), map = new Map([[f, 1]]), weak = new WeakMap([[f, 2]]);
  same(child.tag, undefined);
  f.tag = round;
  same([f.tag, child.tag, g.tag, resolvers()[0].tag, map.get(f), weak.get(f)], [round, round, undefined, undefined, 1, 2]);

  for (const [write, read, want] of [
    [f => { f[0] = "a"; }, f => f[0], "a"],
    [f => Array.prototype.fill.call(f, "b"), f => f[0], "b"],
    [f => delete f.length, f => f.length, 0],
    [f => Object.defineProperty(f, "name", { value: "c" }), f => f.name, "c"],
    [f => Object.setPrototypeOf(f, null), f => f.call, undefined],
    [Object.freeze, Object.isFrozen, true],
    [Object.preventExtensions, Object.isExtensible, false],
    [f => new Stamp(f), f => Stamp.on(f) && Stamp.of(f), 5],
  ]) {
    [f, g] = resolvers();
    const before = read(f);
    write(f);
    same([read(f), read(g), read(resolvers()[0])], [want, before, before]);
  }
}

const log = [];
const [resolve, reject, written] = resolvers(), [setter, , assigned] = resolvers(), [bound, , called] = resolvers();
resolve.tag = 1;
resolve("first");
reject("second");
Object.defineProperty({}, "x", { set: setter }).x = "set";
new Proxy(bound.bind(null, "bound"), {})();
Promise.all([written, assigned, called]).then(values => log.push(...values)).then(() => {
  same(log, ["first", "set", "bound"]);
  done();
});
