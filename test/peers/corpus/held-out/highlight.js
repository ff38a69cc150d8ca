import hljs from "highlight.js/lib/common";
import script from "text:decimal.js/decimal.js";
import types from "text:ajv/lib/core.ts";
import { report } from "../common.js";

report(hljs.highlight(script, { language: "javascript" }).value + hljs.highlight(types, { language: "typescript" }).value);
