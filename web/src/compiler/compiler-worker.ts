// The web worker that holds the whole compiler, with its back ends and its interpreter.

import { expose } from "comlink";
import load, { Compiled, decode } from "../../wasm/compiler";
import type { CodeLine, Emit, Refill, Report, Request, Trace } from "../generated/compiler";
import { diffListings } from "./diff";
import { type Progress, race } from "./race";

let last: { key: string; compiled: Compiled } | undefined;

/** Keeps the last compilation, since a view asks it for one thing after another. */
function compile(request: Request, keepStages: boolean): Compiled {
  const json = JSON.stringify(request);
  const key = `${keepStages}${json}`;
  if (last?.key !== key) {
    last?.compiled.free();
    last = undefined;
    last = { key, compiled: new Compiled(json, keepStages) };
  }
  return last.compiled;
}

function report(request: Request): Report {
  return JSON.parse(compile(request, false).report());
}

function emit(request: Request, output: Emit) {
  return compile(request, false).emit(output) as Uint8Array<ArrayBuffer>;
}

const api = {
  load: (module: WebAssembly.Module) => load({ module_or_path: module }).then(() => undefined),
  decode,
  emit,

  listing(request: Request, output: Emit): CodeLine[] {
    return JSON.parse(compile(request, false).listing(output));
  },

  /** The IR after one pass, the last if none is named, marked against the IR before it. */
  pass(request: Request, wanted: number | null) {
    const compiled = compile(request, true);
    const names = compiled.stageNames();
    const index = Math.min(wanted ?? names.length, names.length - 1);
    const stage = (at: number): CodeLine[] => JSON.parse(compiled.stage(at));
    return { names, index, lines: diffListings(stage(Math.max(0, index - 1)), stage(index)) };
  },

  trace(request: Request, region: number, group: number | null): Trace {
    return JSON.parse(compile(request, true).trace(region, group ?? undefined));
  },

  traceRefill(request: Request, region: number, firstGroup: number): Refill | null {
    return JSON.parse(compile(request, true).traceRefill(region, firstGroup));
  },

  /** At these widths, and at each that the editor shows, for whichever target that has. */
  race(original: Request, wanted: number[], onProgress: (progress: Progress) => void) {
    const shown = report(original).regions.map(({ width }) => width);
    const request: Request = { ...original, target: "wasm-simd128", backend: "cranelift" };
    const isVectorized = (width: number) => {
      const { regions, lengths } = report({ ...request, width, vectorize: true });
      return regions.some(({ vectorized }) => vectorized) || lengths.some(({ length }) => length > 1);
    };
    const widths = [...new Set([...wanted, ...shown])].filter((width) => width > 1).sort((a, b) => a - b);
    return race(request, widths.filter(isVectorized), Math.max(...shown), onProgress);
  },
};

export type CompilerApi = typeof api;

expose(api);
