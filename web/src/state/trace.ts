// The lock-step run of one group of iterations, shared by the Lanes view and the values shown on the source.

import { tracer } from "../compiler/client";
import type { Request, Trace } from "../generated/compiler";

let last: { key: unknown[]; trace: Promise<Trace>; unwanted: AbortController } | undefined;

export function traceOf(request: Request, region: number, group: number | null): Promise<Trace> {
  const key = [request, region, group];
  if (!last || last.key.some((part, at) => part !== key[at])) {
    last?.unwanted.abort();
    const unwanted = new AbortController();
    last = { key, unwanted, trace: tracer.run((api) => api.trace(request, region, group), unwanted.signal) };
  }
  return last.trace;
}
