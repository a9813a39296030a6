// Has the compiler's verifier check a program at each width, and then times the builds in turns.
//
// What is wrong with the program is thrown as a string, as the compiler's refusals are.

import { Check } from "../../wasm/compiler";
import type { Build, Gap, Request, Timed, Verification } from "../generated/compiler";
import { runOnce, Stopwatch } from "./machine";

const BUILDS: Build[] = ["scalar", "probe", "vector", "plain", "counted"];
/** Long enough that the browser's coarse clock does not matter. */
const SAMPLE_MS = 20;
/** Browsers run a module unoptimized at first, and optimize it once it has proved hot. */
const WARM_UP_MS = 150;
const MIN_ROUNDS = 3;
const MAX_ROUNDS = 11;
const TIMING_BUDGET_MS = 4000;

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
  /** That of the widest build. */
  verification: Verification;
  /** Whether that is so at every width. */
  isVerified: boolean;
  /** Empty if the width changes nothing. */
  widths: number[];
  gaps: (Gap & { widths: number[] })[];
  largestError: number;
  /** Null if nothing was timed. */
  scalarSeconds: number | null;
  vectors: { width: number; seconds: number; speedup: Spread }[];
  /** Why there is no speed-up. */
  notTimed: string | null;
  rounds: number;
}

interface Contender {
  code: Uint8Array<ArrayBuffer>;
  timed: Timed;
  inputs: Uint8Array;
  times: number[];
}

/** The program at one width, with results that agree. */
interface Checked {
  width: number;
  changesCode: boolean;
  verification: Verification;
  contenders: { scalar: Contender; vector: Contender } | null;
  notTimed: string | null;
}

function spread(samples: number[]): Spread {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (share: number) => sorted[Math.round(share * (sorted.length - 1))] ?? Number.NaN;
  return { low: at(0.25), median: at(0.5), high: at(0.75) };
}

function isSame(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, at) => byte === b[at]);
}

function checkAt(request: Request, width: number): Checked {
  const check = new Check(JSON.stringify({ ...request, width, vectorize: true }));
  try {
    // The verifier cannot be asked for code while it runs.
    const codes = new Map(BUILDS.map((build) => [build, check.code(JSON.stringify(build))]));
    const code = (build: Build) => codes.get(build) as Uint8Array<ArrayBuffer>;
    const modules = new Map<string, WebAssembly.Module>();
    const machines = {
      run(build: string, run: string, inputs: Uint8Array) {
        const module = modules.get(build) ?? new WebAssembly.Module(code(JSON.parse(build)));
        modules.set(build, module);
        return runOnce(module, JSON.parse(run), inputs);
      },
    };
    const verification: Verification = JSON.parse(check.verify(machines));
    const { Ok: timed, Err: notTimed }: { Ok?: Timed; Err?: string } = JSON.parse(check.timed(machines));
    const [scalar, vector, inputs] = [code("scalar"), code("vector"), check.timedInputs()];
    const contenders = timed && {
      scalar: { code: scalar, timed, inputs, times: [] },
      vector: { code: vector, timed, inputs, times: [] },
    };
    const changesCode = !isSame(scalar, vector) || verification.gaps.length > 0;
    return { width, changesCode, verification, contenders: contenders ?? null, notTimed: notTimed ?? null };
  } catch (failure) {
    const isOfVectorCode = typeof failure === "string" && failure.startsWith("the vector code");
    throw isOfVectorCode ? `with ${width} lanes, ${failure}` : failure;
  } finally {
    check.free();
  }
}

/** Gives the seconds that the first contender takes to start. */
async function time(contenders: Contender[], onProgress: (progress: Progress) => void): Promise<number> {
  onProgress({ doing: "Warming up", done: 0.4 });
  const entries = [];
  for (const { code, timed, inputs, times } of contenders) {
    const stopwatch = new Stopwatch(await WebAssembly.compile(code), timed, inputs);
    stopwatch.secondsPerRun(WARM_UP_MS);
    entries.push({ stopwatch, times });
  }
  const deadline = performance.now() + TIMING_BUDGET_MS;
  for (let round = 0; round < MIN_ROUNDS || (round < MAX_ROUNDS && performance.now() < deadline); round++) {
    onProgress({ doing: "Timing", done: 0.5 + (0.5 * round) / MAX_ROUNDS });
    for (const { stopwatch, times } of entries) times.push(stopwatch.secondsPerRun(SAMPLE_MS));
  }
  return entries[0]?.stopwatch.startSeconds ?? 0;
}

function mergeGaps(checked: Checked[]): Outcome["gaps"] {
  const gaps = new Map<string, Outcome["gaps"][number]>();
  for (const { width, verification } of checked) {
    for (const gap of verification.gaps) {
      gaps.set(gap.message, { ...gap, widths: [...(gaps.get(gap.message)?.widths ?? []), width] });
    }
  }
  return [...gaps.values()];
}

/** A width beyond the editor's is only there to be compared, so it is left out if the loops are too short for it. */
function withoutUnfilled(checked: Checked[], widestShown: number): Checked[] {
  const upToShown = checked.filter(({ width }) => width <= widestShown);
  const isShownVerified = upToShown.length > 0 && upToShown.every(({ verification }) => verification.is_verified);
  return isShownVerified ? checked.filter(({ verification }) => verification.is_verified) : checked;
}

/** `widths` rise. If there is none, the program is run and timed alone. */
export async function race(
  request: Request,
  widths: number[],
  widestShown: number,
  onProgress: (progress: Progress) => void,
): Promise<Outcome> {
  const checkWidth = (width: number, index: number) => {
    const doing = index === 0 ? "Running the scalar build" : `Checking ${width} lanes`;
    onProgress({ doing, done: (0.4 * index) / Math.max(1, widths.length) });
    return checkAt(request, width);
  };
  const first = checkWidth(widths[0] ?? 1, 0);
  const others = widths.slice(1).map((width, index) => checkWidth(width, index + 1));
  const checked = withoutUnfilled([first, ...others], widestShown);
  const compared = checked.filter(({ changesCode }) => changesCode && widths.length > 0);

  // Widths that have the same scalar code and the same inputs share one baseline.
  const baselines: Contender[] = [];
  const baselineFor = (scalar: Contender) => {
    const known = baselines.find(({ code, inputs }) => isSame(code, scalar.code) && isSame(inputs, scalar.inputs));
    if (!known) baselines.push(scalar);
    return known ?? scalar;
  };
  const pairs = compared.flatMap(({ width, contenders }) =>
    contenders ? [{ width, scalar: baselineFor(contenders.scalar), vector: contenders.vector }] : [],
  );
  if (compared.length === 0 && first.contenders) baselineFor(first.contenders.scalar);
  const startSeconds = await time([...baselines, ...pairs.map(({ vector }) => vector)], onProgress);

  const scalarSeconds = baselines[0] ? spread(baselines[0].times).median : null;
  const mostlyStart = scalarSeconds === null ? undefined : Check.mostlyStart(scalarSeconds, startSeconds);
  return {
    verification: (compared.at(-1) ?? first).verification,
    isVerified: checked.every(({ verification }) => verification.is_verified),
    widths: compared.map(({ width }) => width),
    gaps: mergeGaps(compared),
    largestError: Math.max(...checked.map(({ verification }) => verification.largest_error)),
    scalarSeconds,
    vectors: (mostlyStart ? [] : pairs).map(({ width, scalar, vector }) => ({
      width,
      seconds: spread(vector.times).median,
      speedup: spread(scalar.times.map((seconds, round) => seconds / (vector.times[round] ?? Number.NaN))),
    })),
    notTimed: mostlyStart ?? compared.find(({ notTimed }) => notTimed)?.notTimed ?? null,
    rounds: baselines[0]?.times.length ?? 0,
  };
}
