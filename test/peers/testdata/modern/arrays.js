// A report on orders, by the methods of arrays.
const regions = ['north', 'south', 'east', 'west'];

function main(rounds) {
  let total = 0;
  for (let round = 0; round < rounds; round++) {
    const orders = Array.from({ length: 200 }, (_, id) => ({
      id, region: regions[(id * 7 + round) % 4], price: (id * 37 + round) % 101 + 0.5, items: [id % 3, id % 5, id % 7],
    }));
    const large = orders.filter(order => order.price > 20).map(({ id, price, items }) => ({ id, value: price * items.length }));
    large.sort((a, b) => b.value - a.value || a.id - b.id);
    total += large.slice(0, 10).reduce((sum, order) => sum + order.value, 0);
    total += orders.flatMap(order => order.items).filter(n => n % 2).length;
    for (const region of regions) {
      total += orders.findIndex(order => order.region === region && order.price > 90);
      total += orders.some(order => order.items.includes(6) && order.region === region) ? 1 : 0;
    }
    const ids = [...large.map(order => order.id), ...regions.keys()].reverse();
    const [first, second, ...others] = ids.concat([1, 2, 3]);
    total += first + second + others.indexOf(17) + (others.every(id => id >= 0) ? 1 : 0);
  }
  return total;
}
