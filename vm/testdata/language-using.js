// async
let log = [];
const taken = () => log.splice(0).join();
const resource = (name, thrown) => ({ [Symbol.dispose]() { log.push(name); if (thrown) throw thrown; } });
const later = name => ({ async [Symbol.asyncDispose]() { await 0; log.push(name); } });

// Every way out disposes of what has been acquired, the last first.
function leave(how) {
  for (using each of [resource("a"), null]) {
    using b = resource("b"), none = undefined;
    if (how === "return") return 1.5;
    if (how === "break") break;
    if (how === "continue") continue;
    using c = resource("c");
  }
}
same(leave("return"), 1.5);
same(taken(), "b,a");
leave("break");
same(taken(), "b,a");
leave("continue");
same(taken(), "b,a,b");
leave();
same(taken(), "c,b,a,c,b");
for (using once = resource("once"); log.length < 2;) log.push("body");
same(taken(), "body,body,once");

// A later exception suppresses an earlier one, even one that is falsy.
const chain = throws(SuppressedError, () => { using a = resource("a", "A"), b = resource("b", "B"); throw undefined; });
same([chain.error, chain.suppressed.error, chain.suppressed.suppressed], ["A", "B", undefined]);
same(taken(), "b,a");
throws(TypeError, () => { using a = resource("a"), bad = {}; });
same(taken(), "a");
same(new SuppressedError(1, 2, "m").message, "m");

function* held() { using g = resource("g"); yield; }
const generator = held();
generator.next();
same(taken(), "");
generator.return();
same(taken(), "g");

for (const source of ["using a = null", "{ using a }", "{ using a = null, {b} = 1 }", "switch (0) { case 0: using a = null }",
  "for (using a in {});", "if (1) using a = null", "{ await using a = null }"]) throws(SyntaxError, () => eval(source));
// The word is still a name.
same(eval("var using, of = [7]; for (using of of); using\nof; using"), 7);

// Annex B: a call is evaluated before assigning to it fails. Strict code may not try.
const call = () => log.push("call");
for (const source of ["call() = log.push('value')", "call()++", "call() += 1", "for (call() of [1]);"]) {
  throws(ReferenceError, () => eval(source));
  same(taken(), "call");
  throws(SyntaxError, () => eval("'use strict';" + source));
}
for (const source of ["call() &&= 1", "[call()] = []", "[call() = 1] = []", "(call() = 1) => {}"]) throws(SyntaxError, () => eval(source));

// Strict code resolves a global before it evaluates the value.
throws(ReferenceError, () => eval("'use strict'; madeLate = globalThis.madeLate = 1"));

(async () => {
  {
    await using a = later("a"), b = resource("b"), none = null;
    using c = resource("c");
    log.push("body");
  }
  same(taken(), "body,c,b,a");
  for (await using each of [later("x"), later("y")]) log.push("body");
  same(taken(), "body,x,body,y");
  Promise.resolve().then(() => log.push("tick"));
  { await using none = null; }
  same(taken(), "tick");
  done();
})();
