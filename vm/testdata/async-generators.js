// async
const parts = (result) => [result.value, result.done];
const log = [];
async function* count() {
  try {
    yield 1;
    yield Promise.resolve(2.5);
  } finally {
    log.push(await "closed");
  }
}

(async () => {
  // Requests queue up, and are answered in order.
  const g = count();
  const answers = await Promise.all([g.next(), g.next(), g.return(Promise.resolve(3)), g.next(), g.return(4)]);
  same(answers.map(parts), [[1, false], [2.5, false], [3, true], [undefined, true], [4, true]]);
  same(await count().throw("early").catch((reason) => reason), "early");
  same(log, ["closed"]);

  for await (const v of (async function* () { yield* [Promise.resolve("a"), "b"]; })()) log.push(v);
  same(log, ["closed", "a", "b"]);

  // A rejected value closes the plain iterator that gave it.
  function* failing() {
    try { yield Promise.reject("bad"); } finally { log.length = 0; }
  }
  same(await (async () => { for await (const v of failing()); })().catch((reason) => reason), "bad");
  same(log, []);
  done();
})();
