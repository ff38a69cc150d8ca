import { marked } from "marked";
import first from "text:ajv/README.md";
import second from "text:terser/README.md";
import { report } from "../common.js";

let html;
for (let n = 0; n < 8; n++) html = marked.parse(first) + marked.parse(second);
report(html);
