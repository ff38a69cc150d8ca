import { gunzipSync, gzipSync } from "fflate/browser";
import source from "text:lodash/lodash.js";
import { report } from "../common.js";

const bytes = Uint8Array.from(source, (c) => c.charCodeAt(0));
report([1, 6, 9].flatMap((level) => {
  const packed = gzipSync(bytes, { level, mtime: 0 });
  return [packed.length, gunzipSync(packed).length];
}));
