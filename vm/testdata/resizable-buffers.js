var buffer = new ArrayBuffer(4, { maxByteLength: 400 });
var all = new Uint8Array(buffer), tail = new Uint16Array(buffer, 2), fixed = new Uint8Array(buffer, 1, 2), view = new DataView(buffer, 1);
all.set([1, 2, 3, 4]);
buffer.resize(7);
same([[...all], tail.length, fixed.length, view.byteLength], [[1, 2, 3, 4, 0, 0, 0], 2, 2, 6]);

// A view that no longer fits has no elements, not even those that are still in the buffer.
buffer.resize(2);
fixed[0] = all[2] = 9;
same([fixed[0], fixed.byteOffset, all[1], all[2], tail[0]], [undefined, 0, 2, undefined, undefined]);
throws(TypeError, () => fixed.at(0));
throws(RangeError, () => buffer.resize(401));

// Bytes that were cut off come back as zeros, and spare room is out of reach.
buffer.resize(200);
all.fill(7);
buffer.resize(190);
same([all[189], all[190], buffer.slice(-1).byteLength], [7, undefined, 1]);
buffer.resize(200);
same([all[189], all[190], fixed[1], fixed[2]], [7, 0, 7, undefined]);

// An argument may shrink the buffer under a method.
var shrinking = (length, v) => ({ valueOf: () => (buffer.resize(length), v) });
same(all.fill(5, shrinking(6, 4)).join(""), "777755");
same(all.copyWithin(0, shrinking(5, 3)).join(""), "75775");
same(all.slice(shrinking(3, 1)).join(""), "5700");
same(all.with(0, shrinking(2, 1)).join(""), "150");
throws(RangeError, () => view.setUint8(0, shrinking(1, 1)));
throws(TypeError, () => Object.freeze(all));

var moved = buffer.transfer(3);
same([buffer.detached, all.length, all[0], moved.maxByteLength, [...new Uint8Array(moved)]], [true, 0, undefined, 400, [7, 0, 0]]);
moved.resize(0);
var last = moved.transferToFixedLength(2).transfer(300).transfer(1);
same([last.resizable, [...new Uint8Array(last)]], [false, [0]]);
throws(TypeError, () => moved.transfer());
