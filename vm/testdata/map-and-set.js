const object = {};
const map = new Map([[NaN, "nan"], [-0, "zero"], [object, 1], [2 ** 40, 2], [10n ** 20n, 3]]);
map.set("long " + "text".repeat(2), 4);
same([0 / 0, 0, object, 2 ** 20 * 2 ** 20, 10n ** 10n * 10n ** 10n, "long texttext", {}].map((key) => map.get(key)),
  ["nan", "zero", 1, 2, 3, 4, undefined]);
same([...map.keys()][1], 0);

// An iterator keeps its place through deletion, growth and clearing.
const set = new Set("abcdef"), seen = [];
for (const letter of set) {
  seen.push(letter);
  if (letter === "a") for (const gone of "abcde") set.delete(gone);
  if (letter === "f") set.add("b");
  if (letter === "b") { set.clear(); set.add("z"); }
}
same(seen, ["a", "f", "b", "z"]);
same([...set.entries()], [["z", "z"]]);

const queue = new Set();
for (let n = 0; n < 60; n++) {
  queue.add(n);
  if (n >= 20) {
    const [oldest] = queue;
    same(oldest, n - 20);
    queue.delete(oldest);
  }
}
same(queue.size, 20);
throws(TypeError, () => Map.prototype.has.call(set, 1));
throws(TypeError, () => new Map([1]));
