// Counting words, a cache that drops the least recently used, and a search of a graph.
class Recent {
  constructor(limit) { this.limit = limit; this.entries = new Map(); }
  get(key, compute) {
    let value = this.entries.get(key);
    if (value === undefined) value = compute(key); else this.entries.delete(key);
    this.entries.set(key, value);
    if (this.entries.size > this.limit) this.entries.delete(this.entries.keys().next().value);
    return value;
  }
}

const vocabulary = Array.from({ length: 150 }, (_, n) => 'word' + n * n % 97);

function main(rounds) {
  let total = 0;
  const cache = new Recent(64);
  for (let round = 0; round < rounds; round++) {
    const counts = new Map(), lengths = {};
    for (const word of vocabulary) {
      counts.set(word, (counts.get(word) ?? 0) + 1);
      lengths[word] = word.length;
    }
    for (const [word, count] of counts) total += count * lengths[word];
    for (const [, length] of Object.entries(lengths)) total += length;
    for (let n = 0; n < 200; n++) total += cache.get((n * n + round) % 131, key => key * 2);

    const edges = new Map();
    for (let node = 0; node < 100; node++) edges.set(node, [(node * 3 + 1) % 100, (node + round) % 100]);
    const seen = new Set([0]), queue = [0];
    while (queue.length) {
      for (const next of edges.get(queue.shift())) {
        if (!seen.has(next)) { seen.add(next); queue.push(next); }
      }
    }
    total += seen.size;
  }
  return total;
}
