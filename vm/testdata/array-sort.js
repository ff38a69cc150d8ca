same([10, 9, -1, 1.5, "a", null].sort(), [-1, 1.5, 10, 9, "a", null]);
same(["\uffff", "\u{10000}"].sort(), ["\u{10000}", "\uffff"]);
var holey = [undefined, 2, , 1].sort();
same([holey.length, Object.keys(holey), holey[0], holey[2]], [4, ["0", "1", "2"], 1, undefined]);
same([2, , 1].toSorted(), [1, 2, undefined]);
throws(TypeError, () => [].sort(null));

var numbers = Array.from({ length: 30 }, (_, n) => n);
var byRemainder = numbers.toSorted((a, b) => (a % 3) - (b % 3));
same(byRemainder, [0, 1, 2].flatMap((r) => numbers.filter((n) => n % 3 == r)));

// A comparator that contradicts itself loses nothing.
var turn = 0;
same(byRemainder.sort(() => (turn++ % 3) - 1).sort((a, b) => a - b), numbers);

// Nor does one that drops the only other references.
var boxes = numbers.slice(0, 12).map((n) => ({ n }));
boxes.sort((a, b) => ((boxes.length = 0), [a, b], b.n - a.n));
same(boxes.map((box) => box.n), numbers.slice(0, 12).reverse());

var kept = [3, 2, 1];
throws(SyntaxError, () => kept.sort(() => { throw new SyntaxError("no order"); }));
same(kept, [3, 2, 1]);
