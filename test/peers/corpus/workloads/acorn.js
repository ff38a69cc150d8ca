import { parse } from "acorn";
import source from "text:lodash/lodash.js";
import { report } from "../common.js";

let tree;
for (let n = 0; n < 5; n++) tree = parse(source, { ecmaVersion: 2024, locations: n % 2 === 0 });
report(tree);
