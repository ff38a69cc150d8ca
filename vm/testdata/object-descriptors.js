var o = Object.create(null, { x: { value: 1, writable: true }, y: { get: () => 2, enumerable: true } });
same(Object.entries(Object.getOwnPropertyDescriptors(o).x),
  [["value", 1], ["writable", true], ["enumerable", false], ["configurable", false]]);
same(Object.isSealed(o), false);
same([Object.isSealed(Object.preventExtensions(o)), Object.isFrozen(o)], [true, false]);
assert(Object.isFrozen(Object.freeze(o)), "frozen");
throws(TypeError, () => Object.defineProperty(o, "x", { value: 2 }));

// One bad descriptor stops all of them.
var untouched = {};
throws(TypeError, () => Object.defineProperties(untouched, { a: { value: 1 }, b: { get() {}, value: 1 } }));
same(Object.hasOwn(untouched, "a"), false);

var parent = {}, child = {}, seven = () => 7;
child.__proto__ = parent;
parent.__defineGetter__("n", seven);
same([child.n, child.__lookupGetter__("n"), child.__lookupSetter__("n")], [7, seven, undefined]);
assert(parent.isPrototypeOf(child), "inherits");
throws(TypeError, () => Object.setPrototypeOf(parent, child));
throws(TypeError, () => Object.setPrototypeOf(Object.prototype, Object.create(null)));
