// The source of the program images in this folder. The top level leaves state of every sort, and report() uses it.
var counter = (() => { let n = 40; return { next: () => ++n, peek: () => n } })();
counter.next();
let total = 10;
const log = [];

class Shape {
  static #made = 0;
  #name;
  constructor(name) { this.#name = name; Shape.#made++ }
  get name() { return this.#name }
  static get made() { return Shape.#made }
  describe() { return `${this.name} of ${this.area()}` }
}
class Square extends Shape {
  side = 1.5;
  constructor() { super("square") }
  area() { return this.side ** 2 }
  describe() { return "a " + super.describe() }
}
class Refusal extends RangeError {}
const square = new Square, refusal = new Refusal("no", { cause: 7 });

// Promises that are settled, and that wait for resolvers which the image holds.
let resolve, reject, settled;
const waiting = new Promise(f => resolve = f), doomed = new Promise((_, f) => reject = f);
Promise.resolve(5).then(v => settled = v);
waiting.then(v => log.push("then " + v));
doomed.finally(() => log.push("finally")).catch(e => log.push("caught " + e.message));
const all = Promise.all([1, waiting]);
const parked = (async () => { try { return await waiting + 1 } finally { log.push("async finally") } })();

// Generators that are parked in a try, and in a finally with a return pending.
const inTry = (function* () { try { yield 1; yield 2; yield 3 } finally { log.push("closed") } })();
const inFinally = (function* () { try { return "kept" } finally { yield "cleaning" } })();
const stream = (async function* () { yield* ["a", "b"] })();
inTry.next(); inFinally.next(); stream.next();
function exits() {
  const path = [];
  for (let i = 0; i < 3; i++) try { try { if (i == 1) continue; if (i == 2) break } finally { path.push(i) } } finally { path.push("f") }
  return path.join("");
}

const key = {}, table = new Map([["a", 1.5], [2 ** 40, "big"], [key, -0]]), set = new Set("hello"), cursor = table.keys();
const secrets = new WeakMap([[key, "secret"]]), ref = new WeakRef(key);
cursor.next();
const scattered = Object.assign([1, , 3], { 1000000: "far" }), frozen = Object.freeze({ x: 1 });
const bytes = new Uint8Array([7, 8, 0, 0]), view = new DataView(bytes.buffer), huge = 2n ** 100n, day = new Date(Date.UTC(2001, 1, 3));
const pattern = /(?<letters>\p{L}+)-/gu, registered = Symbol.for("s"), text = "é😀\ud800".repeat(20);
pattern.exec("één-twee-");
const proxy = new Proxy({}, { get: (_, name) => name + "!" }), bound = function (a, b) { return this.n + a + b }.bind({ n: 1 }, 2);
const site = () => (s => s)`x`, firstSite = site();

// Built-ins that are added to, replaced and deleted.
Array.prototype.last = function () { return this[this.length - 1] };
const abs = Math.abs;
Math.abs = x => "|" + abs(x) + "|";
delete String.prototype.trimEnd;
Object.defineProperty(Number.prototype, "twice", { get() { return this * 2 } });

function fail() { throw refusal }
function where() { return new Error().stack.match(/program\.js:\d+/)[0] }

async function report() {
  resolve(20); resolve(99); reject(refusal);
  table.set("c", 3); bytes[0]++; square.side++;
  const lines = {
    closures: [counter.next(), counter.peek(), ++total],
    classes: [square.describe(), new Square().describe(), Shape.made, refusal instanceof RangeError, refusal.cause],
    promises: [settled, await all, await parked],
    generators: [inTry.next().value, inTry.return(9).value, inFinally.next().value, (await stream.next()).value, exits()],
    keyed: [[...cursor].length, table.get(2 ** 40), 1 / table.get(key), [...set].join(""), secrets.get(ref.deref())],
    data: [Object.keys(scattered), Reflect.set(frozen, "x", 2), view.getUint16(0), huge + 1n, day.toISOString()],
    text: [pattern.exec("één-twee-").groups.letters, registered === Symbol.for("s"), text.length, text.codePointAt(1), text.charCodeAt(3)],
    functions: [proxy.hello, bound(3), site() === firstSite, String(fail), where()],
    patched: [[1, 2].last(), Math.abs(-3), "trimEnd" in String.prototype, (4).twice],
    log,
  };
  return Object.entries(lines).map(([name, values]) => `${name}: ${values.join("; ")}`).join("\n");
}
