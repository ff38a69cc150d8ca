// What the workloads share: made-up records, and a digest by which engines' results are compared.

export function random(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

const words = "amber birch cedar delta ember fjord grove heron inlet juniper kestrel lagoon meadow north".split(" ");

export function people(count) {
  const next = random(7), word = () => words[Math.floor(next() * words.length)];
  return Array.from({ length: count }, (_, id) => ({
    id,
    name: `${word()} ${word()}`,
    email: `${word()}${id}@example.com`,
    age: Math.floor(next() * 80),
    score: Math.round(next() * 1e4) / 100,
    active: next() < 0.5,
    tags: Array.from({ length: id % 5 }, word),
    address: { street: `${id} ${word()} <road>`, city: word(), zip: String(10000 + id) },
  }));
}

export function report(result) {
  const text = typeof result === "string" ? result : JSON.stringify(result);
  let digest = 0;
  for (let n = 0; n < text.length; n += 1 + (text.length >> 12)) digest = (digest * 31 + text.charCodeAt(n)) | 0;
  console.log(`${text.length} ${digest}`);
}
