const encoder = new TextEncoder(), bytes = (...b) => Uint8Array.from(b);
same([...encoder.encode("aé\ud800😀")], [97, 0xc3, 0xa9, 0xef, 0xbf, 0xbd, 0xf0, 0x9f, 0x98, 0x80]);
const room = new Uint8Array(8);
same(Object.values(encoder.encodeInto("😀a😀", room.subarray(1))), [3, 5]);
same([...room], [0, 0xf0, 0x9f, 0x98, 0x80, 97, 0, 0]);

const decoder = new TextDecoder();
same(decoder.decode(bytes(0xef, 0xbb, 0xbf, 0xf0, 0x9f, 97, 0xed, 0xa0, 0x80, 0xc3)), "\ufffda\ufffd\ufffd\ufffd\ufffd");
same([...encoder.encode("\ufeff😀\ufeff")].map(b => decoder.decode(bytes(b), { stream: true })).join("") + decoder.decode(), "😀\ufeff");
same(new TextDecoder(" UTF-16 ", { ignoreBOM: true }).decode(bytes(0xff, 0xfe, 0x3d, 0xd8, 0, 0xde).buffer), "\ufeff😀");
same(new TextDecoder("latin1").decode(new DataView(bytes(0, 0x80, 0x81, 0xe9).buffer, 1)), "€\x81é");
throws(TypeError, () => new TextDecoder("utf8", { fatal: true }).decode(bytes(0xc3)));
throws(RangeError, () => new TextDecoder("shift_jis"));
throws(TypeError, () => decoder.decode("text"));
const shrinking = new ArrayBuffer(4, { maxByteLength: 4 });
same(decoder.decode(new Uint8Array(shrinking, 2), { get stream() { shrinking.resize(1) } }), "");

same([btoa("\xff\0é!"), atob(" /wDp\nIQ== "), atob("YQ")], ["/wDpIQ==", "\xff\0é!", "a"]);
same(atob(btoa("é".repeat(1537))), "é".repeat(1537));
for (const bad of ["a", "YQ=", "Y=Q=", "YQ-_"]) same(throws(DOMException, () => atob(bad)).code, DOMException.INVALID_CHARACTER_ERR);
same(throws(DOMException, () => btoa("€")).name, "InvalidCharacterError");

const random = new Uint32Array(10);
crypto.getRandomValues(random.subarray(1, 9));
same([random[0], random[9], random.some(n => n !== 0)], [0, 0, true]);
same(throws(DOMException, () => crypto.getRandomValues(new Float32Array(1))).name, "TypeMismatchError");
assert(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(crypto.randomUUID()));
