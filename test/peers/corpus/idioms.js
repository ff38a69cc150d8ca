// One small benchmark for each construct and each kind of built-in. Each does n rounds and returns a
// value that depends on them. The script prints a line for each: its name, and nanoseconds a round.
// A global named only, a RegExp, picks some of them, and one named milliseconds sets how long each runs.
"use strict";

const range = (n) => Array.from({ length: n }, (_, i) => i);
const numbers = range(100), names = range(100).map((i) => `name${i}`);
const sentence = "The quick brown fox jumps over the lazy dog, 12 times in 2024.";
const foreign = "Grüße aus Köln: ".repeat(4) + sentence.repeat(30);
const record = { id: 7, name: "Ada", tags: ["a", "b"], score: 1.5, active: true, address: { city: "Oslo", zip: "0150" } };
const wide = {};
for (let i = 0; i < 400; i++) wide[`field${i}`] = i;

class Point {
  constructor(x, y) { this.x = x; this.y = y; }
  get sum() { return this.x + this.y; }
  set both(v) { this.x = this.y = v; }
  plus(other) { return new Point(this.x + other.x, this.y + other.y); }
  size() { return this.x; }
}
class Pixel extends Point {
  shade = 1;
  constructor(x, y) { super(x, y); }
  size() { return super.size() + this.shade; }
}
class Counter {
  #count = 0;
  #step() { return 1; }
  add() { return (this.#count += this.#step()); }
}
function* upTo(n) { for (let i = 0; i < n; i++) yield i; }
function* twice(n) { yield* upTo(n); yield* upTo(n); }
const add = (a, b) => a + b;
const fibonacci = (n) => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2));
function countArguments() { let s = 0; for (let i = 0; i < arguments.length; i++) s += arguments[i]; return s; }
const countRest = (first, ...others) => first + others.length;
const shapes = range(8).map((i) => ({ [`own${i}`]: i, kind: i, size() { return i; } }));

// each makes a benchmark that calls a function for each round. The call is part of what is timed.
const each = (round) => (n) => { let last; for (let i = 0; i < n; i++) last = round(i); return last; };

const idioms = {
  "integer loop"(n) { let s = 0; for (let i = 0; i < n; i++) s = (s + i * 3) | 0; return s; },
  "double loop"(n) { let s = 0.5; for (let i = 0; i < n; i++) s = s * 0.999 + i / 3; return s; },
  "32-bit hash"(n) { let h = 1; for (let i = 0; i < n; i++) h = (Math.imul(h ^ i, 16777619) + (h >>> 7)) >>> 0; return h; },
  "recursion": each(() => fibonacci(6)),
  "switch on number": each((i) => { switch (i & 7) { case 0: return 5; case 1: return 6; case 3: return 7; case 6: return 8; default: return 9; } }),
  "switch on string": each((i) => { switch (names[i & 7]) { case "name0": return 5; case "name3": return 6; case "name6": return 7; default: return 9; } }),
  "typeof": each((i) => (typeof names[i & 7] === "string" && typeof add === "function" && typeof i !== "object")),
  "closure"(n) { let s = 0; for (let i = 0; i < n; i++) { const f = () => i; s += f(); } return s; },
  "arguments": each((i) => countArguments(i, 2, 3)),
  "rest parameters": each((i) => countRest(i, 2, 3)),
  "spread call": each((i) => add(...[i, 2])),
  "call and apply": each((i) => add.call(null, i, 1) + add.apply(null, [i, 1])),
  "bind": each((i) => add.bind(null, i)(1)),
  "bound call"(n) { const f = add.bind(null, 1); let s = 0; for (let i = 0; i < n; i++) s = f(i); return s; },
  "object literal": each((i) => ({ a: i, b: 2, c: "x" })),
  "new": each((i) => new Point(i, 1).plus(new Point(2, 3))),
  "derived class": each((i) => new Pixel(i, 1).size()),
  "private members"(n) { const c = new Counter(); for (let i = 0; i < n; i++) c.add(); return c; },
  "making a class": each((i) => { class A { constructor() { this.i = i; } m() { return 1; } get g() { return 2; } static s() {} } return new A().m(); }),
  "making a prototype": each((i) => { function A() { this.i = i; } A.prototype.m = function () { return 1; }; return new A().m(); }),
  "accessors"(n) { const p = new Point(1, 2); let s = 0; for (let i = 0; i < n; i++) { p.both = i; s += p.sum; } return s; },
  "many shapes": each((i) => shapes[i & 7].kind + shapes[(i + 3) & 7].size()),
  "instanceof"(n) { const p = new Pixel(1, 2); let s = 0; for (let i = 0; i < n; i++) if (p instanceof Point && !(p instanceof Map)) s++; return s; },
  "wide object": each((i) => (wide.field300 = wide.field7 + wide.field150 + i)),
  "computed key"(n) { const o = {}; for (let i = 0; i < n; i++) o[names[i % 100]] = (o[names[i % 100]] || 0) + 1; return o; },
  "built key"(n) { const o = {}; for (let i = 0; i < n; i++) o["key" + (i % 500)] = i; return o; },
  "sparse integer keys"(n) { const o = {}; for (let i = 0; i < n; i++) o[(i * 7919) % 100003 & ~63] = i; return o; },
  "in and hasOwn": each((i) => ("name" in record) + record.hasOwnProperty(names[i & 7]) + Object.hasOwn(record, "id")),
  "Object.create": each((i) => { const o = Object.create(record); o.own = i; return o.id; }),
  "Object.freeze": each((i) => Object.freeze({ a: i, b: 2, c: 3 })),
  "Object.defineProperty": each((i) => Object.defineProperty({}, "p", { value: i, enumerable: true })),
  "defining a getter": each((i) => Object.defineProperty({}, "p", { get: () => i, enumerable: true }).p),
  "delete": each((i) => { const o = { a: i, b: 2, c: 3 }; delete o.b; return o; }),
  "for in": each(() => { let s = 0; for (const key in record) if (record[key]) s++; return s; }),
  "Object.keys": each(() => Object.keys(record)),
  "Object.entries": each(() => Object.entries(record)),
  "Object.fromEntries": each((i) => Object.fromEntries([["a", i], ["b", 2]])),
  "Object.assign": each((i) => Object.assign({}, record, { id: i })),
  "object spread": each((i) => ({ ...record, id: i })),
  "object rest": each(() => { const { id, ...others } = record; return others; }),
  "array destructuring": each((i) => { const [a, b] = [i, 2]; return a + b; }),
  "optional chain": each(() => record?.address?.city ?? record.missing?.city),
  "Proxy"(n) { const p = new Proxy({ x: 1 }, { get: (o, k) => o[k], set: (o, k, v) => ((o[k] = v), true) }); for (let i = 0; i < n; i++) p.x = p.x + 1; return p.x; },
  "Reflect": each((i) => Reflect.get(record, "id") + Reflect.has(record, "x") + Reflect.apply(add, null, [i, 1])),
  "Symbol": each((i) => ({ [Symbol("s")]: i })),
  "toString tag": each(() => Object.prototype.toString.call(numbers)),
  "generator"(n) { let s = 0; for (const i of upTo(n)) s += i; return s; },
  "generator next"(n) { const g = upTo(n); let s = 0; for (let r; !(r = g.next()).done;) s += r.value; return s; },
  "short generators": each(() => [...twice(2)]),
  "iterator protocol"(n) { let i = 0, s = 0; for (const v of { [Symbol.iterator]: () => ({ next: () => ({ value: i, done: i++ >= n }) }) }) s += v; return s; },
  "throw a value": each((i) => { try { throw i; } catch (e) { return e; } }),
  "throw an Error": each(() => { try { (() => { throw new Error("no"); })(); } catch (e) { return e.message; } }),
  "catch a TypeError": each(() => { try { return record.missing.city; } catch (e) { return e; } }),
  "finally": each((i) => { try { return i; } finally { record.id = 7; } }),
  "for of": each(() => { let s = 0; for (const v of numbers) s += v; return s; }),
  "push and pop"(n) { const a = []; for (let i = 0; i < n; i++) { a.push(i, i); a.pop(); if (a.length > 1000) a.length = 0; } return a; },
  "growing an array": each(() => { const a = []; for (let i = 0; i < 50; i++) a.push(i); return a; }),
  "queue"(n) { const a = range(20); for (let i = 0; i < n; i++) a.push(a.shift()); return a; },
  "array of doubles"(n) { const a = numbers.map((i) => i + 0.5); for (let i = 0; i < n; i++) a[i % 100] = a[(i + 1) % 100] * 0.5 + 1.25; return a; },
  "new array of doubles": each(() => { const a = new Array(50); for (let i = 0; i < 50; i++) a[i] = i + 0.5; return a; }),
  "array of 32-bit integers"(n) { const a = range(64); for (let i = 0; i < n; i++) a[i & 63] = (a[(i + 1) & 63] << 5) ^ 0x5bd1e995 ^ i; return a; },
  "matrix"(n) { const m = range(16).map(() => range(16)); let s = 0; for (let i = 0; i < n; i++) s += m[i & 15][(i >> 4) & 15]; return s; },
  "map, filter, reduce": each(() => numbers.map((v) => v * 2).filter((v) => v % 3).reduce(add, 0)),
  "forEach, some, find": each(() => { let s = 0; numbers.forEach((v) => (s += v)); return numbers.some((v) => v < 0) || numbers.find((v) => v > 50); }),
  "indexOf and includes": each((i) => numbers.indexOf(i % 100) + names.includes("name60")),
  "slice and concat": each(() => numbers.slice(10, 30).concat(record.tags)),
  "array spread": each((i) => [...numbers, i]),
  "splice"(n) { const a = range(50); for (let i = 0; i < n; i++) a.splice(i % 40, 1, i); return a; },
  "sort numbers": each(() => numbers.map((v) => (v * 37) % 101).sort((a, b) => a - b)),
  "sort strings": each(() => names.slice().reverse().sort()),
  "Array.from and fill": each(() => Array.from(new Array(20).fill(1), (v, i) => v + i)),
  "flat and flatMap": each(() => [[1, 2], [3], [4, [5]]].flat().flatMap((v) => [v, v])),
  "join": each(() => numbers.join(",")),
  "Uint8Array"(n) { const a = new Uint8Array(1024); for (let i = 0; i < n; i++) a[i & 1023] = a[(i - 1) & 1023] + i; return a; },
  "Float64Array"(n) { const a = new Float64Array(1024); for (let i = 0; i < n; i++) a[i & 1023] = a[(i - 1) & 1023] * 0.5 + i; return a; },
  "making typed arrays": each(() => { const a = new Int32Array(16); a.set(a.subarray(8)); return a.slice(4); }),
  "DataView"(n) { const v = new DataView(new ArrayBuffer(64)); for (let i = 0; i < n; i++) v.setUint32(i & 31, v.getUint16(i & 15, true) + i); return v; },
  "Map of numbers"(n) { const m = new Map(); for (let i = 0; i < n; i++) m.set(i & 1023, (m.get(i & 511) ?? 0) + 1); return m; },
  "Map of strings"(n) { const m = new Map(); for (let i = 0; i < n; i++) if (!m.has(names[i % 100]) || m.get(names[i % 100]) < i) m.set(names[i % 100], i); return m; },
  "short-lived Set": each((i) => { const s = new Set([1, 2, i]); s.add(4); s.delete(2); return s.size; }),
  "iterating a Map"(n) { const m = new Map(names.map((k, i) => [k, i])); let s = 0; for (let i = 0; i < n; i += 100) for (const [, v] of m) s += v; return s; },
  "WeakMap"(n) { const m = new WeakMap(); for (let i = 0; i < n; i++) { const k = {}; m.set(k, i); m.get(k); } return m; },
  "appending"(n) { let s = ""; for (let i = 0; i < n; i++) if ((s += names[i & 7]).length > 1e5) s = ""; return s; },
  "template literal": each((i) => `${record.name} has ${i} of ${names[i & 7]}`),
  "charCodeAt": each((i) => sentence.charCodeAt(i & 31) + sentence.length),
  "charCodeAt, not ASCII": each((i) => foreign.charCodeAt(i % 1900)),
  "indexing a string": each((i) => sentence[i & 31] === " " || sentence.charAt(i & 15) < "m"),
  "slice and indexOf": each((i) => sentence.slice(i & 7, sentence.indexOf("lazy")).startsWith("quick")),
  "split": each(() => sentence.split(" ")),
  "case, trim, pad": each(() => sentence.toUpperCase().toLowerCase().trim().padStart(70)),
  "replaceAll": each(() => sentence.replaceAll("o", "0")),
  "fromCharCode": each((i) => String.fromCharCode(97 + (i & 15))),
  "iterating a string": each(() => { let s = 0; for (const c of sentence) if (c === " ") s++; return s; }),
  "localeCompare": each((i) => names[i % 100].localeCompare(names[(i * 7) % 100])),
  "encodeURIComponent": each(() => decodeURIComponent(encodeURIComponent(sentence))),
  "RegExp test": each((i) => /^[a-z]+\d+$/.test(names[i % 100])),
  "RegExp exec": each(() => /(\d+) times in (\d+)/.exec(sentence)[2]),
  "RegExp replace": each(() => sentence.replace(/\b\w/g, (c) => c.toUpperCase())),
  "RegExp match": each(() => sentence.match(/\w+/g)),
  "sticky tokens"(n) { const token = /\s+|\w+|[^\w\s]/y; let s = 0; for (let i = 0; i < n; i++) s += token.exec(sentence)?.[0].length ?? 0; return s; },
  "number to text": each((i) => String(i) + (i / 8).toString() + (i / 3).toFixed(2) + i.toString(16)),
  "text to number": each(() => parseInt("12345", 10) + parseFloat("3.25") + Number("42")),
  "Math": each((i) => Math.floor(Math.sqrt(i)) + Math.max(Math.abs(-i), 5) + Math.round(i / 3)),
  "trigonometry": each((i) => Math.sin(i) + Math.cos(i) + Math.pow(i, 1.5) + Math.log(i + 1)),
  "JSON.stringify": each(() => JSON.stringify(record)),
  "JSON.parse"(n) { const text = JSON.stringify(record); return each(() => JSON.parse(text))(n); },
  "64-bit BigInt"(n) { let h = 14695981039346656037n; for (let i = 0; i < n; i++) h = ((h ^ BigInt(i & 255)) * 1099511628211n) & 0xffffffffffffffffn; return h; },
  "small BigInt"(n) { let s = 0n; for (let i = 0n, end = BigInt(n); i < end; i++) s = (s + i * 3n) % 1000003n; return s; },
  "long BigInt": each(() => { let f = 1n; for (let i = 2n; i < 60n; i++) f *= i; return f; }),
  "Date": each((i) => { const d = new Date(1.7e12 + i * 1e6); return d.getUTCDay() + d.toISOString(); }),
  async "await"(n) { const f = async (i) => i; let s = 0; for (let i = 0; i < n; i++) s += await f(i); return s; },
  async "then"(n) { for (let i = 0; i < n; i += 4) await new Promise((resolve) => resolve(i)).then((v) => v + 1).then((v) => v + 1).finally(() => {}); },
  async "Promise.all"(n) { for (let i = 0; i < n; i += 10) await Promise.all(range(10).map(async (v) => v)); },
  async "for await"(n) { let s = 0; for await (const v of (async function* () { for (let i = 0; i < n; i++) yield i; })()) s += v; return s; },
};

async function main() {
  const leastMilliseconds = globalThis.milliseconds ?? 40;
  for (const [name, run] of Object.entries(idioms)) {
    if (globalThis.only && !globalThis.only.test(name)) continue;
    for (let n = 200, took; ; n = Math.ceil(n * Math.min(10, (1.3 * leastMilliseconds) / (took + 1) + 0.5))) {
      const start = Date.now();
      globalThis.result = await run(n);
      if ((took = Date.now() - start) >= leastMilliseconds) {
        console.log(`${name}: ${(took * 1e6) / n}`);
        break;
      }
    }
  }
}

main().catch((error) => console.log(`failed: ${error}`));
