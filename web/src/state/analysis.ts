// Compiles the source whenever it changes, and holds the report that the editor and the views draw.

import { batch, computed, effect, signal } from "@preact/signals";
import { analyzer } from "../compiler/client";
import type { Region, Report, Request } from "../generated/compiler";
import { messageOf } from "./notice";
import { session } from "./session";

export interface Analysis {
  request: Request;
  report: Report;
}

export const request = computed<Request>(() => ({
  source: session.source.value,
  language: session.language.value,
  target: session.target.value,
  // Planned as the command line and the server plan where they have clang: at the target's full width.
  backend: session.target.value === "wasm-simd128" ? "cranelift" : "llvm",
  width: session.width.value,
  fast_math: session.fastMath.value,
  vectorize: true,
}));

/** The last compilation that finished. */
export const latest = signal<Analysis | null>(null);

/** The last compilation without errors. */
export const lastGood = signal<Analysis | null>(null);

/** Why the last compilation did not finish. */
export const failure = signal<string | null>(null);

/** Whether what is drawn belongs to an earlier text, because this one does not compile. */
export const isStale = computed(() => failure.value !== null || latest.value !== lastGood.value);

/** The region that the views show: the user's choice, or else the first that is likely to be of interest. */
export const regionIndex = computed(() => {
  const regions = lastGood.value?.report.regions ?? [];
  const choices = [
    session.region.value ?? -1,
    regions.findIndex((region) => region.marked),
    regions.findIndex((region) => region.vectorized),
  ];
  return choices.find((index) => regions[index]) ?? 0;
});

export const region = computed<Region | undefined>(() => lastGood.value?.report.regions[regionIndex.value]);

export function analyzeOnChange() {
  effect(() => {
    const superseded = new AbortController();
    analyze(request.value, superseded.signal);
    return () => superseded.abort();
  });
}

async function analyze(request: Request, superseded: AbortSignal) {
  try {
    let start = 0;
    const report = await analyzer.run((api) => {
      start = performance.now();
      return api.report(request);
    }, superseded);
    batch(() => {
      failure.value = null;
      latest.value = { request, report };
      if (!report.diagnostics.some(({ severity }) => severity === "error")) lastGood.value = latest.value;
    });
    // The editor has its new marks by now. The benchmark reads this, as do the browser's own tools.
    performance.measure("compile to shapes", { start });
  } catch (error) {
    if (!superseded.aborted) failure.value = messageOf(error);
  }
}
