var e = new RangeError("too far", { cause: 0 });
same([String(e), e.cause, Object.keys(e), e.stack.split("\n")[0]], ["RangeError: too far", 0, [], "RangeError: too far"]);
same(Object.hasOwn(Error(undefined, {}), "cause"), false);
same(new AggregateError([1, e], "both").errors, [1, e]);
same(Error.prototype.toString.call({ name: "", message: "bare" }), "bare");

function maker() { var o = { name: "Mine" }; Error.captureStackTrace(o, maker); return o; }
function user() { return maker(); }
assert(user().stack.startsWith("Mine\n    at user "), "the stack begins below the given function");
throws(TypeError, () => Error.captureStackTrace(Object.freeze({})));

var shared = Symbol.for("a shared one");
same(Symbol.for("a shared" + " one"), shared);
same([Symbol.keyFor(shared), Symbol.keyFor(Symbol("a shared one")), Symbol.keyFor(Symbol())], ["a shared one", undefined, undefined]);
same([Symbol().description, Object(shared).toString()], [undefined, "Symbol(a shared one)"]);
throws(TypeError, () => new Symbol());
same([Boolean(""), new Boolean(1).valueOf(), false.toString()], [false, true, "false"]);
