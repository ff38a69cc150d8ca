import { deflate, inflate } from "pako";
import source from "text:lodash/lodash.js";
import { report } from "../common.js";

const bytes = Uint8Array.from(source, (c) => c.charCodeAt(0));
report([1, 6].flatMap((level) => {
  const packed = deflate(bytes, { level });
  return [packed.length, inflate(packed).length];
}));
