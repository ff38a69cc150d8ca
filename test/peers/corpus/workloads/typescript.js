import ts from "typescript";
import source from "text:ajv/lib/compile/codegen/index.ts";
import other from "text:ajv/lib/core.ts";
import { report } from "../common.js";

let output = "";
for (const target of [ts.ScriptTarget.ES5, ts.ScriptTarget.ES2017, ts.ScriptTarget.ES2022]) {
  for (const text of [source, other]) {
    output += ts.transpileModule(text, { compilerOptions: { target, module: ts.ModuleKind.CommonJS } }).outputText;
  }
}
report(output);
