var a = new Set([1.5, "long text", 3, -0]), b = new Set([3, 4, 1.5]);
same([...a.union(b)], [1.5, "long text", 3, 0, 4]);
same([[...a.intersection(b)], [...b.intersection(a)]], [[3, 1.5], [3, 1.5]]);
same([[...a.difference(b)], [...b.difference(a)]], [["long text", 0], [4]]);
same([...a.symmetricDifference(b)], ["long text", 0, 4]);
same([b.isSubsetOf(a), a.isSupersetOf(new Map([[3, 0]])), a.isDisjointFrom(new Set([9]))], [false, true, true]);
throws(TypeError, () => a.union([1]));

// The other set may empty this one meanwhile.
same([...a.intersection({ size: Infinity, has: () => (a.clear(), true), keys() {} })], [1.5]);

var groups = Object.groupBy([1.5, 2, "3"], (v, i) => (i % 2 ? 7 : "__proto__"));
same(Object.entries(groups), [["7", [2]], ["__proto__", [1.5, "3"]]]);
same([...Map.groupBy([-1, 1, NaN], (v) => v * 0)], [[0, [-1, 1]], [NaN, [NaN]]]);

var map = new Map(), weak = new WeakMap();
same([map.getOrInsert("key", 1.5), map.getOrInsert("key", 2)], [1.5, 1.5]);
same(map.getOrInsertComputed(-0, (key) => (map.set(0, "early"), [key])), [0]);
same([...map], [["key", 1.5], [0, [0]]]);
same([weak.getOrInsertComputed(map, () => "first"), weak.getOrInsert(map, "second")], ["first", "first"]);
throws(TypeError, () => weak.getOrInsert(1, 2));
