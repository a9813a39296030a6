// Prints what a generated module's `check` returns. The timeout ends a module that does not.
const compiled = new WebAssembly.Module(require("node:fs").readFileSync(process.argv[1]));
const { exports: program } = new WebAssembly.Instance(compiled, {});
const result = require("node:vm").runInNewContext("program.check()", { program }, { timeout: 10_000 });
console.log(BigInt.asUintN(64, result).toString());
