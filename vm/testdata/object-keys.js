var tag = Symbol("tag");
var o = { b: 1, 2: "two", [tag]: 3, get a() { delete this.z; return 1.5; }, z: 4 };
Object.defineProperty(o, "hidden", { value: 5 });
same(Object.keys(o), ["2", "b", "a", "z"]);
same(Object.getOwnPropertyNames(o), ["2", "b", "a", "z", "hidden"]);
same(Object.getOwnPropertySymbols(o), [tag]);
same(Object.entries(o), [["2", "two"], ["b", 1], ["a", 1.5]]);
same(Object.values("hé"), ["h", "é"]);
same(Reflect.ownKeys(Object.assign({}, null, o)), ["2", "b", "a", tag]);
same(Object.fromEntries([["long key", 1], [7, 2]])["long key"], 1);
throws(TypeError, () => Object.fromEntries([1]));
throws(TypeError, () => Object.assign(Object.freeze({ b: 0 }), o));

var name = v => Object.prototype.toString.call(v);
same([null, [], 1, name, new Error(), new Proxy([], {}), { [Symbol.toStringTag]: "Own" }].map(name),
  ["Null", "Array", "Number", "Function", "Error", "Array", "Own"].map(s => "[object " + s + "]"));
