function Point(x, y, z) { this.all = [x, y, z]; }
var OnAxis = Point.bind(null, 0.5).bind(null, 2);
same([OnAxis.name, OnAxis.length, new OnAxis(3).all], ["bound bound Point", 1, [0.5, 2, 3]]);
assert(new Point() instanceof OnAxis, "instanceof sees through bind");
throws(TypeError, () => new (Math.max.bind())());
same(Math.max.apply(null, { length: 2, 0: 4, 1: 9 }), 9);
same(function () { "use strict"; return this; }.call(1), 1);
throws(TypeError, () => OnAxis.caller);

var add = Function("a", "b", "return a + b");
same([add(1, 2), String(add)], [3, "function anonymous(a,b\n) {\nreturn a + b\n}"]);
throws(SyntaxError, () => Function("a) { (b", ""));
same(String(Object.keys), "function keys() { [native code] }");
same(String(Object.getOwnPropertyDescriptor(RegExp, "$1").get), "function get $1() { [native code] }");
same(String(Object.getOwnPropertyDescriptor(RegExp, "$&").get), "function () { [native code] }");
class Callable extends Function {}
assert(new Callable("") instanceof Callable, "new.target gives the prototype");
