const key = {}, symbol = Symbol();
const map = new WeakMap();
same([map.has(key), map.get(1), map.delete(key)], [false, undefined, false]);
map.set(key, 1.5).set(symbol, key).set(Object, "built in");
same([map.get(key), map.get(symbol), map.get(Object)], [1.5, key, "built in"]);
same([map.delete(key), map.has(key)], [true, false]);
throws(TypeError, () => map.set(Symbol.for("shared"), 1));
same(new WeakSet([key]).has(key), true);

// A target lasts until the end of the job, whatever is allocated.
const ref = new WeakRef({ name: "kept" });
for (let n = 0; n < 20; n++) map.set({}, [n]);
same(ref.deref().name, "kept");

const registry = new FinalizationRegistry(() => assert(false, "it was unregistered"));
registry.register({}, 1, key);
registry.register({}, 2, key);
same([registry.unregister(key), registry.unregister(key)], [true, false]);
throws(TypeError, () => registry.register(key, key));
