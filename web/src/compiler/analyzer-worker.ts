// The web worker that turns each keystroke into a report.

import { expose } from "comlink";
import load, { report } from "../../wasm/analyzer";
import type { Report, Request } from "../generated/compiler";

const api = {
  load: (module: WebAssembly.Module) => load({ module_or_path: module }).then(() => undefined),
  report: (request: Request): Report => JSON.parse(report(JSON.stringify(request))),
};

export type AnalyzerApi = typeof api;

expose(api);
