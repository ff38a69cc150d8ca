// Requests that await a store, with retries, and a stream from a generator.
const load = async id => ({ id, size: id % 17 });

function flaky(id, attempt) {
  return new Promise((resolve, reject) => (id + attempt) % 23 ? resolve(id) : reject(new Error('busy')));
}

async function handle(id) {
  for (let attempt = 0; ; attempt++) {
    try {
      const record = await load(await flaky(id, attempt));
      return record.size + attempt;
    } catch (error) {
      if (error.message !== 'busy') throw error;
    }
  }
}

function* range(count) { for (let n = 0; n < count; n++) yield n; }

async function main(rounds) {
  let total = 0;
  for (let round = 0; round < rounds; round++) {
    const sizes = await Promise.all([...range(60)].map(n => handle(n + round)));
    total += sizes.reduce((a, b) => a + b);
    total += await load(round).then(record => record.size).then(size => size * 2).finally(() => total++);
    for (const n of range(20)) total += (await load(n)).size;
  }
  return total;
}
