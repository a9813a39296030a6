// Runs one WebAssembly build of the user's program. What goes wrong in the program is thrown as a string.

import type { Harness } from "../generated/compiler";

const MAX_PRINTED_BYTES = 1 << 20;
const STANDARD_ERROR = 2;
/** How much of its output a failed program shows. */
const LAST_WORDS = 2000;

export interface Results {
  /** The harness's outputs, one after another. */
  outputs: Uint8Array;
  printed: string;
  /** What went to standard error. */
  complaints: string;
  status: number;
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

  /** Gives the exit status. */
  call(name: "setup" | "run" | "main"): number {
    try {
      const result = (this.exports[name] as (...zeros: number[]) => number | undefined)(0, 0);
      return name === "main" ? (result ?? 0) & 255 : 0;
    } catch (thrown) {
      if (thrown instanceof Exit && name === "main") return thrown.status & 255;
      const failure = (what: string) =>
        `${what}.\n${this.printed.slice(-LAST_WORDS)}${this.complaints.slice(-LAST_WORDS)}`.trim();
      if (thrown instanceof Exit) throw failure(`${name}() exited with status ${thrown.status}`);
      const isTrap = thrown instanceof WebAssembly.RuntimeError || thrown instanceof RangeError;
      throw isTrap ? failure(`the program trapped in ${name}(): ${thrown.message}`) : thrown;
    }
  }

  global(symbol: string, bytes: number): Uint8Array {
    return this.bytes((this.exports[symbol] as WebAssembly.Global).value, bytes);
  }

  private bytes(address: number, count: number): Uint8Array {
    return new Uint8Array((this.exports.memory as WebAssembly.Memory).buffer, address >>> 0, count >>> 0);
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

export class Machine {
  private timed: Process | undefined;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly harness: Harness,
  ) {}

  runOnce(): Results {
    const process = new Process(this.module, true);
    this.setUp(process);
    const status = process.call(this.harness.entry === "Main" ? "main" : "run");

    const outputs = new Uint8Array(this.harness.outputs.reduce((sum, { bytes }) => sum + bytes, 0));
    let filled = 0;
    for (const { symbol, bytes } of this.harness.outputs) {
      outputs.set(process.global(symbol, bytes), filled);
      filled += bytes;
    }
    return { outputs, printed: process.printed, complaints: process.complaints, status };
  }

  /** Runs the program again and again, for at least that long. */
  secondsPerRun(milliseconds: number): number {
    const run = this.prepare();
    const start = performance.now();
    let runs = 0;
    // Batches double, so that reading the clock costs a short program next to nothing.
    do {
      for (let left = Math.max(1, runs); left > 0; left--, runs++) run();
    } while (performance.now() - start < milliseconds);
    return (performance.now() - start) / 1000 / runs;
  }

  private prepare(): () => void {
    // A main() counts on the initial values of its globals, so its time includes starting up.
    if (this.harness.entry === "Main") return () => new Process(this.module, false).call("main");
    this.timed ??= new Process(this.module, false);
    const process = this.timed;
    this.setUp(process);
    return () => process.call("run");
  }

  private setUp(process: Process) {
    const { entry } = this.harness;
    if (entry !== "Main" && entry.Run.has_setup) process.call("setup");
  }
}
