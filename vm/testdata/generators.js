const parts = (result) => [result.value, result.done];
let closed = 0;
function* echo(first) {
  try {
    for (let v = first; ; ) v = yield v;
  } finally {
    closed++;
  }
}

let g = echo(0.5);
same(parts(g.next("ignored")), [0.5, false]);
same(parts(g.next("sent")), ["sent", false]);
same(parts(g.return(7)), [7, true]);
same(parts(g.next(1)), [undefined, true]);
same(closed, 1);

g = echo();
throws(SyntaxError, () => g.throw(new SyntaxError()));
same([g.next().done, closed], [true, 1]);

function* outer() { return yield* [1, 2]; }
same([...outer()], [1, 2]);

g = (function* () { g.next(); })();
throws(TypeError, () => g.next());
same(g.next().done, true);
throws(TypeError, () => g.next.call({}));

same([...echo.constructor("a", "yield a; yield a + 1")(4)], [4, 5]);
