let log = [];
const taken = () => log.splice(0).join();
const counter = (name, onClose) => ({
  n: 0,
  [Symbol.iterator]() { return this; },
  next() { return { done: this.n > 2, value: this.n++ }; },
  return() { log.push(name); onClose?.(); return {}; },
});
const fail = () => { throw new RangeError(); };

// An exit passes each finally clause and iterator, from the inside out.
function leave(how) {
  outer: for (const a of counter("a")) {
    try {
      for (const b of counter("b")) {
        try {
          if (how === "return") return a + b;
          if (how === "break" || a > 0) break outer;
          continue outer;
        } finally { log.push("inner"); }
      }
    } finally { log.push("outer"); }
  }
  return "end";
}
same([leave("return"), taken()], [0, "inner,b,outer,a"]);
same([leave("break"), taken()], ["end", "inner,b,outer,a"]);
same([leave("continue"), taken()], ["end", "inner,b,outer,inner,b,outer,a"]);

// What closing throws is not caught inside the loop, and does not replace an exception.
throws(RangeError, () => { for (const _ of counter("a", fail)) try { return; } catch {} });
throws(TypeError, () => { for (const _ of counter("b", fail)) null.x; });
same(taken(), "a,b");

same((() => { let v = 1; try { return v; } finally { v = 2; } })(), 1);
same((() => { for (;;) try { fail(); } finally { break; } return "on"; })(), "on");

const suspended = (function* () { const [a, b = yield] = { __proto__: counter("pattern"), next: () => ({}) }; })();
suspended.next();
same([suspended.return(4).value, taken()], [4, "pattern"]);

const [, second] = { __proto__: counter("closed"), next: () => ({ get value() { return log.push("read"); } }) };
same([second, taken()], [1, "read,closed"]);

throws(TypeError, () => new class extends Object { constructor() { try { return 1; } catch { super(); } } });

for (const [source, value] of [
  ["1; var a", 1], ["1; if (0) 2", undefined], ["do { 1; if (1) break } while (0)", undefined],
  ["try { 1 } finally { 2 }", 1], ["do try { 1 } finally { 2; break } while (0)", 2], ["1; l: { break l }", 1],
]) same(eval(source), value);
