// async
const reasonOf = (promise) => promise.then(() => assert(false, "fulfilled"), (reason) => reason);
let closed = false;
async function* halves() { yield 0.5; yield 1.5; }
const endless = { [Symbol.asyncIterator]: () => ({ next: () => ({}), return: () => (closed = true) }) };

(async () => {
  same(await Array.fromAsync(halves(), async (v, i) => v + i), [0.5, 2.5]);
  same(await Array.fromAsync([Promise.resolve("a"), 2]), ["a", 2]);
  same(await Array.fromAsync({ length: 2, 0: Promise.resolve(1) }), [1, undefined]);
  same([await reasonOf(Array.fromAsync(endless, () => Promise.reject(0.25))), closed], [0.25, true]);

  same(await Promise.try((a, b) => a + b, 1, 0.5), 1.5);
  same(await reasonOf(Promise.try(() => { throw "no"; })), "no");
  const { promise, resolve } = Promise.withResolvers();
  resolve("yes");
  same(await promise, "yes");
  done();
})();
