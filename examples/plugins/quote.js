// The top level runs once, when the image is built. Only handle runs for a request.
const cents = new Map([["tea", 450], ["coffee", 780], ["cocoa", 620]]);

// The host answers an error of this name with 422 and its message.
class Refusal extends Error {
  name = "Refusal";
}

// request is a live Go struct, and stock a Go function that runs on its own goroutine.
async function handle(order, request) {
  if (!Array.isArray(order?.items)) throw new Refusal("an order needs a list of items");
  const lines = order.items.map(item => {
    const { sku, count } = item ?? {};
    if (!cents.has(sku)) throw new Refusal(`we do not sell ${JSON.stringify(sku)}`);
    if (!Number.isInteger(count) || count < 1 || count > 1000) throw new Refusal("a count is from 1 to 1000");
    const discount = count >= 10 ? 0.9 : 1;
    return { sku, cents: Math.round(cents.get(sku) * count * discount) };
  });
  const left = await Promise.all(lines.map(line => stock(line.sku)));
  const short = order.items.find((item, n) => item.count > left[n]);
  if (short) throw new Refusal(`we are short of ${short.sku}`);
  request.reply["Quote-For"] = request.header("Customer") || "anyone";
  return { lines, total: lines.reduce((sum, line) => sum + line.cents, 0) };
}
