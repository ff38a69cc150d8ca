same(Array(2, 3), [2, 3]);
throws(RangeError, () => Array(1.5));
same(Array.of(7), [7]);
same(Array.from({ length: 2, 0: "a" }, (v, n) => v + ":" + n), ["a:0", "undefined:1"]);
same(Array.from([5, 6].entries()), [[0, 5], [1, 6]]);
same([1].concat(2, [3, [4]], { length: 1, 0: 5, [Symbol.isConcatSpreadable]: true }), [1, 2, 3, [4], 5]);
same([1, [2, , [3, [4]]]].flat(2), [1, 2, 3, [4]]);
same([1, 2].flatMap((v) => [v, [v]]), [1, [1], 2, [2]]);
same([1, 2, 3, 4].filter((v) => v & 1).map((v) => v / 10), [0.1, 0.3]);
same([1, 2, 3].slice(-2), [2, 3]);
same([1, , 3].toReversed(), [3, undefined, 1]);
same([1, 2, 3].toSpliced(1, 1, "a", "b"), [1, "a", "b", 3]);
same([1, 2, 3].with(-1, 0), [1, 2, 0]);
throws(RangeError, () => [1].with(-2, 0));

same([[NaN].includes(NaN), [NaN].indexOf(NaN), [,].includes(), [,].indexOf()], [true, -1, true, -1]);
same([[1, 2, 1].lastIndexOf(1, -2), [1, 2, 3].findLast((v) => v < 3), [1].findIndex((v) => v > 1), [1, 2].at(-1)], [0, 2, -1, 2]);
same(["one", , "two"].reduceRight((sum, v) => sum + v), "twoone");
throws(TypeError, () => [, ,].reduce(() => {}));

class Stack extends Array {}
assert(Stack.of(1, 2).map((v) => v) instanceof Stack, "species");

var keys = [1].keys();
same([keys.next().value, keys.next().done, keys.next().done], [0, true, true]);

// A cycle joins as nothing, and a throw leaves no trace of the join that it ends.
var ring = [1, [2]];
ring[1].push(ring);
same(ring.join("-"), "1-2,");
ring.push({ toString() { throw new SyntaxError("no text"); } });
throws(SyntaxError, () => ring.join());
ring.pop();
same(String([ring, null, ring]), "1,2,,,1,2,");
