// async
// Each kind of step takes the number of jobs that the language gives it.
const log = [];
const note = (word) => () => { log.push(word); };
let open;
const gate = new Promise((resolve) => { open = resolve; });
gate.then(note("first"));
gate.then(note("second"));
new Promise((resolve) => resolve(Promise.resolve())).then(note("adopted"));
Promise.resolve({ then(resolve) { resolve(); } }).then(note("thenable"));
Promise.reject(1).then(note("never")).catch(note("passed on"));
Promise.resolve().finally(note("finally")).then(note("after finally"));
open();
log.push("script");

(async () => {
  for (let n = 0; n < 5; n++) {
    await n;
    log.push(n);
  }
  same(log, ["script", "finally", "first", "second", 0, "thenable", "passed on", 1, "adopted", 2, "after finally", 3, 4]);
  done();
})();
