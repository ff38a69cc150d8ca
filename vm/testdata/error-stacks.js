// async
// The calls of a stack, without their places.
const calls = e => e.stack.split("\n    at ").slice(1).map(line => line.replace(/ ?\(?[^ (]+:\d+:\d+\)?$/, ""));
const made = f => calls(f())[0];

class Cart {
  constructor() { this.error = new Error(); }
  total() { return new Error(); }
  get size() { return new Error(); }
  static open() { return new Error(); }
  ["com" + "puted"]() { return new Error(); }
}
class Trolley extends Cart {}
function Old() {}
Old.prototype.method = function () { return new Error(); };
same([() => new Cart().total(), () => new Trolley().total(), () => new Cart().size, () => Cart.open(), () => new Cart().computed(),
  () => new Old().method(), () => ({ plain() { return new Error(); } }).plain(), function free() { return new Error(); }].map(made),
["Cart.total", "Trolley.total", "get size", "Cart.open", "Cart.computed", "Old.method", "Object.plain", "free"]);
same(calls(new Trolley().error).slice(0, 2), ["new Cart", "new Trolley"]);

const deep = n => n ? deep(n - 1) : new Error("deep");
same(calls(deep(12)).length, 10);
for (const [limit, count] of [[Infinity, 14], [2.5, 2], [0, 0], [-1, 0], [NaN, 0]]) {
  Error.stackTraceLimit = limit;
  same(calls(deep(12)).length, count);
}
Error.stackTraceLimit = "10";
same(deep(0).stack, undefined);
Error.stackTraceLimit = 10;

function capture(above) { const o = { message: "m" }; Error.captureStackTrace(o, above); return o; }
same(calls(capture()), ["capture", ""]);
same(calls(capture(capture)), [""]);
same(capture(deep).stack, "Error: m");

Error.prepareStackTrace = (e, sites) => [e.message, sites[0], typeof new Error().stack];
const [message, site, nested] = new Cart().total().stack;
same([message, nested], ["", "string"]);
same([site.getTypeName(), site.getFunctionName(), site.getMethodName(), site.getLineNumber(), site.getColumnNumber()], ["Cart", "total", "total", 8, 20]);
same([site.isToplevel(), site.isConstructor(), site.isAsync(), site.getThis()], [false, false, false, undefined]);
same(String(site), `Cart.total (${site.getFileName()}:8:20)`);
throws(TypeError, () => site.getFileName.call({}));
Error.prepareStackTrace = undefined;

async function leaf() { await 0; throw new Error(); }
class Service { async load() { await leaf(); } }
async function* pages() { yield await new Service().load(); }
async function read() { for await (const page of pages()); }
async function gather() { await Promise.all([0, read().then(x => x)]); }
(async function main() {
  try { await gather(); } catch (e) {
    same(calls(e), ["leaf", "async Service.load", "async pages", "async read", "async Promise.all (index 1)", "async gather", "async main"]);
    done();
  }
})();
