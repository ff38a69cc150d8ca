var bytes = Uint8Array.fromHex("00FBff10ab");
same([bytes.toHex(), bytes.toBase64(), bytes.toBase64({ alphabet: "base64url", omitPadding: true })], ["00fbff10ab", "APv/EKs=", "APv_EKs"]);
var decoded = Uint8Array.fromBase64(" AP\nv/ EKs = ");
same([[...decoded], decoded.buffer.byteLength], [[...bytes], 5]);
same([Uint8Array.fromBase64("").length, Uint8Array.fromHex("").length, new Uint8Array(0).toHex()], [0, 0, ""]);
same(Uint8Array.fromBase64("APv/EK", { lastChunkHandling: "stop-before-partial" }).length, 3);
throws(SyntaxError, () => Uint8Array.fromBase64("EKt=", { lastChunkHandling: "strict" }));
throws(SyntaxError, () => Uint8Array.fromHex("aé"));

// Only whole chunks are written, and those before a fault stay.
var target = new Uint8Array(6).subarray(1, 5);
same(Object.entries(target.setFromBase64("AQIDBAUG")), [["read", 4], ["written", 3]]);
throws(SyntaxError, () => target.setFromHex("09zz"));
same([...new Uint8Array(target.buffer)], [0, 9, 2, 3, 0, 0]);

same([...Float16Array.of(NaN, 65520, 0, 1.337, -0, 2 ** -25, -3).sort()], [-3, -0, 0, 0, 1.3369140625, Infinity, NaN]);
var view = new DataView(new ArrayBuffer(2));
view.setFloat16(0, -2);
same([view.getUint16(0), view.getFloat16(0), Math.f16round(1 + 2 ** -11 + 2 ** -50)], [0xc000, -2, 1 + 2 ** -10]);
same([[1e308, 0.1, 1e308, -1e308, -1e308], [], [5e-324, -0], [Infinity, -Infinity]].map(Math.sumPrecise), [0.1, -0, 5e-324, NaN]);
