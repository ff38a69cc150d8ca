var log = [];
function* count(name, n) {
  try { for (let i = 0; i < n; i++) yield i + 0.5; } finally { log.push(name); }
}

same([...Iterator.concat([1], [], new Set(["b"]), count("c", 1))], [1, "b", 0.5]);
throws(TypeError, () => Iterator.concat("text"));
log = [];

same([...Iterator.zip([count("a", 9), count("b", 9), ["x"]])], [[0.5, 0.5, "x"]]);
same(log.splice(0), ["b", "a"]);
same([...Iterator.zip([[1], [2, 3], []], { mode: "longest", padding: [0.25] })], [[1, 2, undefined], [0.25, 3, undefined]]);
throws(TypeError, () => [...Iterator.zip([[1], count("long", 9)], { mode: "strict" })]);
same(log.splice(0), ["long"]);
throws(TypeError, () => Iterator.zip([], { mode: "middle" }));

var rows = Iterator.zipKeyed({ name: ["p", "q"], 7: [1], left: undefined }, { mode: "longest", padding: { 7: "none" } });
same(JSON.stringify([...rows]), '[{"7":1,"name":"p"},{"7":"none","name":"q"}]');
