// A variable in a register keeps its old value for an operand that was already evaluated.
(function () {
  let a = 1;
  same(a + (a = 10), 11);
  same((a = 2) * (a = 3), 6);
  a += a++ + a;
  same(a, 10);
  a = a++;
  same(a, 10);
  let o = { x: 1 };
  const first = o;
  o.x = o = 5;
  same([first.x, o], [5, 5]);
  let i = 0;
  const list = [7, 8];
  list[i] = i = 1;
  same(list, [1, 8]);
  let pair = { pair: 1, other: 2 }, other;
  ({ pair, other } = pair);
  same([pair, other], [1, 2]);
  switch (a) {
    case (a = 4): a = "changed"; break;
    case 10: a = "kept";
  }
  same(a, "kept");
})();

// A throw leaves the variable as it was.
(function () {
  const fail = () => { throw 0; };
  let v = "old";
  try { v = 0 || fail(); } catch {}
  try { v = { x: fail() }; } catch {}
  try { v = [...[1], fail()]; } catch {}
  try { [v = fail()] = []; } catch {}
  same(v, "old");
})();

// A key is converted once, and not at all if there is no object.
(function () {
  let conversions = 0, key = 0;
  key = { toString: () => (conversions++, "k") };
  const o = { k: 1 };
  o[key] += 1;
  o[key]++;
  o[key] ||= 0;
  throws(TypeError, () => null[key]++);
  same([o.k, conversions], [3, 3]);
})();

same([1 / -0, 1 / (0 * -1), -1 >>> 0, 1 << 33, -5 % 2, "1" + 1, "1" - 1], [-Infinity, -Infinity, 4294967295, 2, -1, "11", 0]);
same(((undefined, NaN) => [undefined === 1, NaN + 1])(1, 2), [true, 3]);

const holder = { get self() { return this; }, is(x) { return this === x; } };
same([holder?.self.is(holder), (holder?.is)(holder), holder.none?.(), holder.none?.a.b, delete holder.none?.a], [true, true, undefined, undefined, true]);

const site = () => ((strings) => strings)`a${0}\u`;
same([site() === site(), site()[1], site().raw[1]], [true, undefined, "\\u"]);
