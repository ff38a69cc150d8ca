// async
const log = [], fail = (v) => () => { throw v; };
const stack = new DisposableStack();
stack.use({ [Symbol.dispose]: () => log.push("used") });
stack.defer(fail(1.5));
stack.adopt(2.5, (v) => log.push(v));
stack.defer(fail(undefined));
const heir = stack.move();
throws(ReferenceError, () => stack.use(null));
const error = throws(SuppressedError, () => heir.dispose());
same([error.error, error.suppressed, log.splice(0), heir.disposed], [1.5, undefined, [2.5, "used"], true]);
assert(Error.isError(error) && !Error.isError(Object.create(Error.prototype)));

(async () => {
  const later = new AsyncDisposableStack();
  const generator = later.use((async function* () { try { yield; } finally { log.push("generator"); } })());
  await generator.next();
  later.use(null);
  later.use({ [Symbol.dispose]: fail("sync") });
  later.defer(async () => { log.push(await "deferred"); throw 0.5; });
  const reason = await later.disposeAsync().catch((e) => e);
  same([reason.error, reason.suppressed, log], ["sync", 0.5, ["deferred", "generator"]]);
  same(await later.disposeAsync(), undefined);
  done();
})();
