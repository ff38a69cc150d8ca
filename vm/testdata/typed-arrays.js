same([...Int8Array.of(127, 128, -1.9)], [127, -128, -1]);
same([...new Uint8ClampedArray([-1, 0.5, 1.5, 300, NaN])], [0, 0, 2, 255, 0]);
same([...new BigUint64Array(BigInt64Array.of(-1n, 2n ** 64n + 3n))], [2n ** 64n - 1n, 3n]);
throws(TypeError, () => new Uint8Array(new BigInt64Array(1)));
throws(RangeError, () => new Uint16Array(new ArrayBuffer(3)));
throws(RangeError, () => new Float64Array(2 ** 50));
same(new Uint8Array(0).fill(1).reverse().sort().slice().length, 0);

// A numeric key never becomes an ordinary property.
var bytes = Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8);
bytes[8] = bytes[-1] = bytes["1.5"] = bytes["-0"] = bytes["01"] = 9;
same(Object.keys(bytes).slice(7), ["7", "01"]);
same([delete bytes[8], Reflect.deleteProperty(bytes, 0), "NaN" in bytes], [true, false, false]);

// Overlapping copies, with one element type and with two.
bytes.set(bytes.subarray(0, 3), 1);
same(bytes.join(""), "11235678");
new Uint16Array(bytes.buffer).set(bytes.subarray(1, 4));
same(bytes.join(""), "10203078");
same(bytes.copyWithin(0, 6).fill(9, 2, 5).toReversed().with(-1, 4).join(""), "87099984");
same([...bytes.filter((v) => v < 9).map((v) => v * 32)], [224, 0, 0, 224, 0]);
same([...Float64Array.of(NaN, 0, 10, -0, 9, -Infinity).sort()], [-Infinity, -0, 0, 9, 10, NaN]);
same([...BigInt64Array.of(1n, -2n, 3n).toSorted((a, b) => Number(b - a))], [3n, 1n, -2n]);

var view = new DataView(new ArrayBuffer(12), 2);
view.setUint32(1, 0x01020304);
same([view.getUint16(1), view.getUint16(1, true), view.byteLength], [0x0102, 0x0201, 10]);
same([...new Uint8Array(view.buffer.slice(3, 7))], [1, 2, 3, 4]);
view.setBigInt64(2, -2n, true);
same(view.getBigUint64(2, true), 2n ** 64n - 2n);
throws(RangeError, () => view.getFloat64(3));
