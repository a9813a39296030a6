// Usage: node run.mjs MODULE FUNCTION… GLOBAL:SIZE…
// Calls each function, and prints what they print and then the bytes of each global.
import { readFileSync } from "node:fs";

const [path, ...steps] = process.argv.slice(2);
const print = (address, size) => process.stdout.write(new Uint8Array(exports.memory.buffer, address, size).slice());
const env = { __lanewise_write: (_stream, address, size) => print(address, size) };
const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(path)), { env });
for (const [name, size] of steps.map((step) => step.split(":"))) {
  if (size === undefined) exports[name]();
  else print(exports[name].value, Number(size));
}
