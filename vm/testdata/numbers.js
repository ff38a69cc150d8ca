same([1.005.toFixed(2), 1e21.toFixed(), 1234.5.toExponential(), 0.00001.toPrecision(2), 255.5.toString(16)],
  ["1.00", "1e+21", "1.2345e+3", "0.000010", "ff.8"]);
throws(RangeError, () => (1).toFixed(101));
throws(RangeError, () => (1).toString(1));
same([parseInt("0x1fz"), parseInt(12, 8), parseFloat(" -.5e1x"), Number(2n ** 53n + 3n), Number()], [31, 10, -5, 2 ** 53 + 4, 0]);
same([isNaN("x"), Number.isNaN("x"), isFinite("1"), Number.isSafeInteger(2 ** 53)], [true, false, true, false]);

same([0.49999999999999994, -0.5, 2.5, -2.6, 2 ** 52 + 1].map(Math.round), [0, -0, 3, -3, 2 ** 52 + 1]);
same([Math.max(-0, 0), Math.min(0, -0), Math.max(Infinity, NaN), Math.min(), Math.min(2, 1)], [0, -0, NaN, Infinity, 1]);
same([Math.hypot(3 * 2 ** 600, 2 ** 602), Math.hypot(NaN, -Infinity), Math.imul(-1 >>> 0, 5), Math.clz32(1)], [5 * 2 ** 600, Infinity, -5, 31]);
same([Math.log10(1000), 10 ** 308, Math.sin(Math.PI)], [3, 1e308, 1.2246467991473532e-16]);

same([BigInt(1e21), BigInt("0b11"), BigInt.asIntN(8, 200n), BigInt.asUintN(64, -1n), BigInt.asIntN(2 ** 53 - 1, -5n), BigInt.asIntN(0, -1n)],
  [10n ** 21n, 3n, -56n, 2n ** 64n - 1n, -5n, 0n]);
same((-255n).toString(16), "-ff");
throws(RangeError, () => BigInt(0.5));
throws(RangeError, () => BigInt.asUintN(2 ** 53 - 1, -1n));
