import { minify_sync } from "terser";
import source from "text:decimal.js/decimal.js";
import { report } from "../common.js";

report(minify_sync(source, { compress: { passes: 2 } }).code);
