const closures = [];
for (let i = 0, early = () => i; i < 2; i++) closures.push(early, () => i);
for (const k in { a: 0, b: 0 }) closures.push(() => k);
same(closures.map((f) => f()), [0, 0, 0, 1, "a", "b"]);

throws(ReferenceError, () => { for (let n = 0; n < 2; n++) { if (n) late; let late = 1; } });
throws(ReferenceError, () => { for (const x of [x]); });
throws(ReferenceError, (a = b, b) => {});
throws(TypeError, () => { const c = 1; c++; });

same((function (a, b = () => a) { var a = 2; return [a, b()]; })(1), [2, 1]);
same((function (a, a) { return a; })(1, 2), 2);
same((function (a, b) { arguments[0] = 3; b = 4; return [a, arguments[1]]; })(1, 2), [3, 4]);
same((function (a) { "use strict"; arguments[0] = 3; return a; })(1), 1);
same((function self() { self = 0; return typeof self; })(), "function");
same((function () { const before = typeof f; { function f() {} } return [before, typeof f]; })(), ["undefined", "function"]);

(function () {
  const scope = { a: 1, hidden: 1, who() { return this; }, [Symbol.unscopables]: { hidden: true } };
  var a = 0, hidden = 0;
  with (scope) {
    a++;
    hidden--;
    same(who() === scope, true);
  }
  same([a, scope.a, hidden], [0, 2, -1]);
  eval("var added = a + 5; function made() { return added; }");
  same([made(), delete added, typeof added], [5, true, "undefined"]);
})();

class Base {
  static #made = 0;
  static { this.count = () => Base.#made; }
  #secret = ++Base.#made;
  ["comp" + "uted"] = class {};
  get #double() { return this.#secret * 2; }
  set #double(v) { this.#secret = v / 2; }
  static owns(o) { return #secret in o; }
  grow() { return eval("this.#double += 2"); }
}
class Derived extends Base {
  field = super.grow();
  constructor() { (() => super())(); }
}
const made = new Derived();
same([made.field, made.grow(), made.computed.name, Base.count(), Base.owns(made), Base.owns({})], [4, 6, "computed", 1, true, false]);
throws(TypeError, () => new class { a = Object.preventExtensions(this) && 0; });
throws(ReferenceError, () => new class extends Object { constructor() { super(); super(); } });
