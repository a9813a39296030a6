// Runs one WebAssembly build of the user's program. One that cannot be loaded, or passes a limit, is thrown as a string.

import type { Run, Timed } from "../generated/compiler";

const MAX_PRINTED_BYTES = 1 << 20;
const STANDARD_ERROR = 2;
/** How much of its output a program that crashed shows. */
const LAST_WORDS = 2000;
/** Below the globals lies the stack, which holds nothing between calls. */
const STACK_BYTES = 8 << 20;
const MOST_UNSEEN_RUNS = 1000;
const SHORTEST_SECONDS = 1e-9;

/** What a run did, as the verifier reads it. */
export interface Ran {
  /** The rest of a sentence that opens with the build's name. */
  crash?: string;
  data: Uint8Array;
  printed: string;
  /** What went to standard error. */
  complaints: string;
  exit?: number;
}

/** Unwinds the program when it calls `exit`. */
class Exit {
  constructor(readonly status: number) {}
}

/** One run of the program, from its initial memory. */
class Process {
  printed = "";
  complaints = "";
  private printedBytes = 0;
  private readonly decoder = new TextDecoder();
  private readonly exports: WebAssembly.Exports;

  constructor(
    module: WebAssembly.Module,
    private readonly keepsOutput: boolean,
  ) {
    const env = {
      __lanewise_write: (descriptor: number, address: number, count: number) => this.write(descriptor, address, count),
      __lanewise_seconds: () => performance.now() / 1000,
      __lanewise_exit: (status: number) => {
        throw new Exit(status);
      },
    };
    const missing = WebAssembly.Module.imports(module).find(({ name }) => !Object.hasOwn(env, name));
    if (missing) throw `\`${missing.name}\` is defined neither in the program nor in the built-in library`;
    this.exports = new WebAssembly.Instance(module, { env }).exports;
  }

  /** The exported function. Like C's own, this `main` ends the program. */
  entry(name: string): () => void {
    const exported = this.exports[name] as (...zeros: number[]) => number | undefined;
    if (name !== "main") return exported;
    return () => {
      throw new Exit(exported(0, 0) ?? 0);
    };
  }

  /** Puts a run's controls and inputs in place. Gives the address and the size of all that it reads at the end. */
  handOver({ controls, reads }: Run, inputs: Uint8Array): [number, number][] {
    const wanted = reads.map(([symbol, bytes]): [number, number] => [this.address(symbol), bytes]);
    if (controls.length > 0) this.bytes(this.address("lanewise_probe"), controls.length).set(controls);
    if (inputs.length === 0) return wanted;
    const start = (this.exports.lanewise_reserve as (bytes: number) => number)(inputs.length);
    this.bytes(start, inputs.length).set(inputs);
    return [...wanted, [start, inputs.length]];
  }

  /** Gives what puts the globals back as they are now. */
  snapshot(): () => void {
    const saved = new Uint8Array(this.memory.buffer, STACK_BYTES).slice();
    return () => this.bytes(STACK_BYTES, saved.length).set(saved);
  }

  bytes(address: number, count: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address >>> 0, count >>> 0);
  }

  private get memory(): WebAssembly.Memory {
    return this.exports.memory as WebAssembly.Memory;
  }

  private address(symbol: string): number {
    return (this.exports[symbol] as WebAssembly.Global).value;
  }

  private write(descriptor: number, address: number, count: number): number {
    if (!this.keepsOutput) return count;
    this.printedBytes += count >>> 0;
    if (this.printedBytes > MAX_PRINTED_BYTES) throw "the program printed more than 1 MiB";
    const text = this.decoder.decode(this.bytes(address, count), { stream: true });
    if (descriptor === STANDARD_ERROR) this.complaints += text;
    else this.printed += text;
    return count;
  }
}

function howItEnded({ stack, message }: Error): string {
  return /^\s*(at )?abort[ @]/m.test(stack ?? "") ? "aborted" : `trapped: ${message}`;
}

export function runOnce(module: WebAssembly.Module, run: Run, inputs: Uint8Array): Ran {
  const process = new Process(module, true);
  let wanted: [number, number][] = [];
  const ending: Pick<Ran, "crash" | "exit"> = {};
  try {
    wanted = process.handOver(run, inputs);
    for (const name of run.calls) process.entry(name)();
  } catch (thrown) {
    const lastWords = process.printed.slice(-LAST_WORDS) + process.complaints.slice(-LAST_WORDS);
    const isTrap = thrown instanceof WebAssembly.RuntimeError || thrown instanceof RangeError;
    if (thrown instanceof Exit) ending.exit = thrown.status & 255;
    else if (isTrap) ending.crash = `${howItEnded(thrown)}.\n${lastWords}`.trim();
    else throw thrown;
  }
  const data = new Uint8Array(wanted.reduce((sum, [, bytes]) => sum + bytes, 0));
  let filled = 0;
  for (const [address, bytes] of wanted) {
    data.set(process.bytes(address, bytes), filled);
    filled += bytes;
  }
  return { ...ending, data, printed: process.printed, complaints: process.complaints };
}

/** Times one build. */
export class Stopwatch {
  /** How long the program takes to start, where each call needs that. */
  startSeconds = 0;
  private work: () => void;
  /** Gives the next call fresh inputs, if it needs them. */
  private readonly refresh: (() => void) | undefined;

  constructor(module: WebAssembly.Module, { prepare, call, refresh }: Timed, inputs: Uint8Array) {
    const process = new Process(module, false);
    process.handOver(prepare, inputs);
    for (const name of prepare.calls) process.entry(name)();
    this.work = process.entry(call);
    if (refresh.kind === "globals") this.refresh = process.snapshot();
    if (refresh.kind === "call") this.refresh = process.entry(refresh.function);
    if (refresh.kind === "process") this.refresh = () => this.restart(module, call);
  }

  /** Runs the program again and again, for about that long. */
  secondsPerRun(milliseconds: number): number {
    const start = performance.now();
    const hasTime = () => performance.now() - start < milliseconds;
    let runs = 0;
    if (!this.refresh) {
      // Batches double, so that reading the clock costs a short program next to nothing.
      do {
        for (let left = Math.max(1, runs); left > 0; left--, runs++) this.work();
      } while (hasTime());
      return (performance.now() - start) / 1000 / runs;
    }
    // The clock is coarse, but over many calls its steps even out. The second span takes off the cost of reading it.
    let spent = 0;
    const isTooShortToTell = () => spent <= 0 && runs < MOST_UNSEEN_RUNS;
    do {
      this.refresh();
      const before = performance.now();
      this.work();
      const after = performance.now();
      spent += after - before - (performance.now() - after);
      runs++;
    } while (hasTime() || isTooShortToTell());
    return Math.max(spent / 1000 / runs, SHORTEST_SECONDS);
  }

  private restart(module: WebAssembly.Module, call: string) {
    const start = performance.now();
    const main = new Process(module, false).entry(call);
    // A running mean, since one reading of the clock is too coarse.
    this.startSeconds += ((performance.now() - start) / 1000 - this.startSeconds) / 16;
    this.work = () => {
      try {
        main();
      } catch (thrown) {
        if (!(thrown instanceof Exit)) throw thrown;
      }
    };
  }
}
