// async
const reasonOf = (promise) => promise.then(() => assert(false, "fulfilled"), (reason) => reason);

(async () => {
  same(await Promise.all([1.5, Promise.resolve("b"), { then(f) { f(3); f(4); } }]), [1.5, "b", 3]);
  same(await Promise.all([]), []);
  same(await reasonOf(Promise.all([new Promise(() => {}), Promise.reject("no")])), "no");
  same(await Promise.race([new Promise(() => {}), 2, 3]), 2);
  same(await Promise.any([Promise.reject(1), 2]), 2);
  const outcomes = await Promise.allSettled([1, Promise.reject(2)]);
  same(outcomes.map(Object.values), [["fulfilled", 1], ["rejected", 2]]);
  same((await reasonOf(Promise.any([Promise.reject(1), Promise.reject(2)]))).errors, [1, 2]);

  class Later extends Promise {}
  assert(Later.all([1]).then() instanceof Later, "species");
  const itself = Promise.resolve().then(() => itself);
  assert((await reasonOf(itself)) instanceof TypeError, "a cycle");
  done();
})();
