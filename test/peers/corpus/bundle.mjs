// Usage: node bundle.mjs FOLDER
// Bundles each workload into one script in FOLDER. An import of "text:PATH" is the text of a file in node_modules.
import { build } from "esbuild";
import { readFileSync } from "node:fs";

const text = {
  name: "text",
  setup(builder) {
    builder.onResolve({ filter: /^text:/ }, ({ path }) => ({ path: path.slice(5), namespace: "text" }));
    builder.onLoad({ filter: /./, namespace: "text" }, ({ path }) => ({ contents: readFileSync(`node_modules/${path}`), loader: "text" }));
  },
};

await build({
  entryPoints: ["workloads/*.js", "held-out/*.js"],
  outdir: process.argv[2],
  bundle: true,
  plugins: [text],
  // Every engine takes the same paths through the libraries.
  define: { process: "undefined", Buffer: "undefined", TextEncoder: "undefined", TextDecoder: "undefined" },
  banner: { js: 'if (!globalThis.performance) globalThis.performance = { now: Date.now };' },
  logLevel: "error",
});
