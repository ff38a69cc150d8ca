import Decimal from "decimal.js";
import { report } from "../common.js";

Decimal.set({ precision: 120 });
const results = [];
for (let n = 2; n < 40; n++) {
  const x = new Decimal(n).div(7);
  results.push(x.sqrt().plus(x.ln()).times(x.exp()).minus(x.sin()).toString());
}
report(results);
