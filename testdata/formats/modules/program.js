// The source of the program images in this folder: a graph with a cycle, CommonJS, JSON and a late import.
import { count, step, describe } from "./counter.js";
import legacy, { greeting } from "./legacy.cjs";
import settings from "./settings.json" with { type: "json" };

export const name = "program";
step();
const numbers = (function* () { for (let n = 1; ; n++) yield n })().filter(n => n % 2).map(n => n * n);
numbers.next();
const stack = new DisposableStack(), closed = [];
stack.defer(() => closed.push("deferred"));
const buffer = new ArrayBuffer(4, { maxByteLength: 16 }), halves = new Float16Array(buffer);
halves[0] = 1.5;

function sum(n) {
  let s = 0;
  for (let i = 0; i < n; i++) s += i % 7;
  return s;
}

globalThis.report = async () => {
  const { late } = await import("./late.js");
  {
    using _ = stack;
  }
  step();
  buffer.resize(6);
  return [count, describe(), greeting, legacy.twice(4), settings.sizes, late, numbers.take(2).toArray(), closed, [...halves], sum(50000)].join("\n");
};
