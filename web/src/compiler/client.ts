// The page's compilers. Slow work has workers of its own, so that it never holds up the marks on the source.

import { type Remote, wrap } from "comlink";
import { analyzerCode, compilerCode } from "../workers/assets";
import { type Policy, Supervisor } from "../workers/supervisor";
import type { AnalyzerApi } from "./analyzer-worker";
import type { CompilerApi } from "./compiler-worker";

function supervise<Api extends Pick<AnalyzerApi, "load">>(code: typeof analyzerCode, policy: Policy) {
  const start = async () => {
    const [module, script] = await code();
    const worker = new Worker(script, { name: policy.name });
    const api = wrap<Api>(worker);
    await (api as Remote<Pick<AnalyzerApi, "load">>).load(module);
    return { worker, api };
  };
  return new Supervisor(start, policy);
}

export const analyzer = supervise<AnalyzerApi>(analyzerCode, {
  name: "The compiler",
  limitSeconds: 10,
  interrupts: false,
});
export const generator = supervise<CompilerApi>(compilerCode, {
  name: "The code generator",
  limitSeconds: 30,
  interrupts: false,
});
export const tracer = supervise<CompilerApi>(compilerCode, {
  name: "The interpreter",
  limitSeconds: 30,
  interrupts: true,
});
export const runner = supervise<CompilerApi>(compilerCode, { name: "The run", limitSeconds: 120, interrupts: true });
