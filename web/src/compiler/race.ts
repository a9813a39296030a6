// Checks that a program's scalar and vector builds agree, and then times them in turns.
//
// What is wrong with the program is thrown as a string, as the compiler's refusals are.

import type { Harness } from "../generated/compiler";
import { Machine, type Results } from "./machine";

/** Long enough that the browser's coarse clock does not matter. */
const SAMPLE_MS = 20;
/** Browsers run a module unoptimized at first, and optimize it once it has proved hot. */
const WARM_UP_MS = 150;
const MIN_ROUNDS = 3;
const MAX_ROUNDS = 11;
const TIMING_BUDGET_MS = 4000;

export interface Entrant {
  harness: Harness;
  /** A width of 1 gives the scalar build, also of VecIMP's `varying`. */
  build: (width: number) => { code: Uint8Array<ArrayBuffer>; isVectorized: boolean };
  /** Gives the largest error in the outputs, or throws where they disagree. */
  compare: (expected: Uint8Array, actual: Uint8Array) => number;
}

export interface Progress {
  doing: string;
  /** From 0 to 1. */
  done: number;
}

/** `low` and `high` are the quartiles. */
interface Spread {
  low: number;
  median: number;
  high: number;
}

export interface Outcome {
  scalarSeconds: number;
  /** Empty if the width changes nothing. */
  vectors: { width: number; seconds: number; speedup: Spread }[];
  rounds: number;
  largestError: number;
  inputs: string | null;
  printed: string;
  complaints: string;
  /** The exit status, if the program has a `main`. */
  status: number | null;
}

function spread(samples: number[]): Spread {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (share: number) => sorted[Math.round(share * (sorted.length - 1))] ?? Number.NaN;
  return { low: at(0.25), median: at(0.5), high: at(0.75) };
}

function verify(entrant: Entrant, width: number, expected: Results, actual: Results): number {
  try {
    if (actual.status !== expected.status) throw `it exits with ${actual.status}, not ${expected.status}`;
    if (actual.printed !== expected.printed) throw "it prints something else";
    return entrant.compare(expected.outputs, actual.outputs);
  } catch (difference) {
    throw typeof difference === "string" ? `with ${width} lanes the results differ: ${difference}` : difference;
  }
}

function isSame(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, at) => byte === b[at]);
}

export async function race(
  entrant: Entrant,
  widths: number[],
  onProgress: (progress: Progress) => void,
): Promise<Outcome> {
  const { harness, build } = entrant;
  onProgress({ doing: "Running the scalar build", done: 0 });
  const scalarCode = build(1).code;
  const scalar = new Machine(await WebAssembly.compile(scalarCode), harness);
  const expected = scalar.runOnce();

  const vectors: { width: number; machine: Machine; times: number[] }[] = [];
  let largestError = 0;
  for (const width of widths) {
    onProgress({ doing: `Checking ${width} lanes`, done: (0.3 * vectors.length) / widths.length });
    const { code, isVectorized } = build(width);
    if (!isVectorized || isSame(code, scalarCode)) continue;
    const machine = new Machine(await WebAssembly.compile(code), harness);
    largestError = Math.max(largestError, verify(entrant, width, expected, machine.runOnce()));
    vectors.push({ width, machine, times: [] });
  }

  const scalarTimes: number[] = [];
  const contenders = [{ machine: scalar, times: scalarTimes }, ...vectors];
  onProgress({ doing: "Warming up", done: 0.3 });
  for (const { machine } of contenders) machine.secondsPerRun(WARM_UP_MS);

  const deadline = performance.now() + TIMING_BUDGET_MS;
  for (let round = 0; round < MIN_ROUNDS || (round < MAX_ROUNDS && performance.now() < deadline); round++) {
    onProgress({ doing: "Timing", done: 0.5 + (0.5 * round) / MAX_ROUNDS });
    for (const { machine, times } of contenders) times.push(machine.secondsPerRun(SAMPLE_MS));
  }

  return {
    scalarSeconds: spread(scalarTimes).median,
    vectors: vectors.map(({ width, times }) => ({
      width,
      seconds: spread(times).median,
      speedup: spread(scalarTimes.map((seconds, round) => seconds / (times[round] ?? Number.NaN))),
    })),
    rounds: scalarTimes.length,
    largestError,
    inputs: harness.inputs,
    printed: expected.printed,
    complaints: expected.complaints,
    status: harness.entry === "Main" ? expected.status : null,
  };
}
