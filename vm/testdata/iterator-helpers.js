var log = [];
function* count(name, n = Infinity) {
  try { for (let i = 0; i < n; i++) yield i + 0.5; } finally { log.push(name); }
}

same(count("a").drop(1).filter((v, i) => i % 2).map((v) => [v]).take(2).toArray(), [[2.5], [4.5]]);
same([...count("b", 2).flatMap((v) => [v, "text " + v])], [0.5, "text 0.5", 1.5, "text 1.5"]);
same(count("c").map((v) => ({ v })).find((o) => o.v > 1).v, 1.5);
same([count("d").some((v) => v > 1), count("e").every((v) => v < 1), count("f", 3).includes(0.5, 1)], [true, false, false]);
same(count("g", 3).reduce((text, v, i) => `${text} ${i}:${v}`), "0.5 1:1.5 2:2.5");
same(log.splice(0).join(""), "abcdefg");
same([..."abcde"[Symbol.iterator]().chunks(2)], [["a", "b"], ["c", "d"], ["e"]]);
same([...[1, 2, 3].values().windows(2).map((w) => w.splice(0))], [[1, 2], [2, 3]]);
same([[...[1].values().windows(2)], [...[1].values().windows(2, "allow-partial")]], [[], [[1]]]);

// Leaving early closes the inner iterator and then the outer.
for (const v of count("outer").flatMap(() => count("inner"))) break;
same(log.splice(0), ["inner", "outer"]);

// A bad argument closes the iterator, and a helper cannot be entered twice.
var source = count("bad");
source.next();
throws(RangeError, () => source.take(-1));
same(log.splice(0), ["bad"]);
var again = [1, 2].values().map(() => again.next());
throws(TypeError, () => again.next());
same(again.next().done, true);

var wrapped = Iterator.from({ next: () => ({ value: "again" }) });
same([wrapped.take(1).toArray(), wrapped.return().done], [["again"], true]);
throws(TypeError, () => new Iterator());
