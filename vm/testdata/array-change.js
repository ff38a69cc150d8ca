var a = [1, 2, 3];
same(a.push(4, 5.5), 5);
same(a.pop(), 5.5);
same(a.shift(), 1);
same(a.unshift("zero", 1), 5);
same(a.splice(1, 2, "long text"), [1, 2]);
same(a, ["zero", "long text", 3, 4]);
same(a.splice(-1), [4]);
same(a.splice(), []);
same([1, 2, 3, 4, 5].copyWithin(1, 0, 3), [1, 1, 2, 3, 5]);
same(new Array(3).fill(0.1, 1), [, 0.1, 0.1]);
same([].pop(), undefined);

// Holes move with their neighbours.
same(Object.keys([1, , 3, ,].reverse()), ["1", "3"]);
a = [, 1, , ,];
a.shift();
same([a.length, Object.keys(a)], [3, ["0"]]);

// A queue long enough for its front to slide.
var queue = [];
for (var i = 0; i < 100; i++) queue.push(i);
for (i = 0; i < 250; i++) {
  same(queue.shift(), i);
  queue.push(i + 100);
}
queue.unshift(-1);
same([queue.length, queue[0], queue[1], queue.pop(), queue[100]], [101, -1, 250, 349, undefined]);

var like = { length: 2 ** 53 - 2 };
same([].push.call(like, "last"), 2 ** 53 - 1);
throws(TypeError, () => [].push.call(like, 1));
same([].pop.call(like), "last");
throws(TypeError, () => Object.freeze([1]).pop());

// An argument that shortens the array leaves the length that was read first.
a = [1, 2, 3, 4];
a.splice({ valueOf: () => (a.length = 1) }, 1);
same([a.length, Object.keys(a)], [3, ["0"]]);

Array.prototype[1] = "inherited";
same([0, ,].pop(), "inherited");
delete Array.prototype[1];

// Places that were made ahead are holes, whatever the order of filling them.
a = new Array(40);
a[30] = "late";
a[2] = "early";
same([a.pop(), a.length, Object.keys(a.slice(1).concat(a))], [undefined, 39, ["1", "29", "40", "68"]]);
