// Does the task in request.json, beside this script, for WebAssembly modules. It mirrors the native host.
const fs = require("node:fs");
const path = require("node:path");

const STACK_BYTES = 8 << 20;
const SHORTEST_SECONDS = 1e-10;

const file = (name) => path.join(__dirname, name);
const { objects, task } = JSON.parse(fs.readFileSync(file("request.json"), "utf8"));

/** Gives the task's data, which is wanted even if the program exits. */
let wanted = () => [];

function finish(tag, parts, status = 0) {
  fs.writeFileSync(file("result"), Buffer.concat([Buffer.from(tag), ...parts]));
  process.exit(status);
}

const exit = (status) => finish("X", wanted(), (status ?? 0) & 255);
const cannotLoad = (message) => finish("E", [Buffer.from(message)]);

function writeAll(descriptor, bytes) {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += fs.writeSync(descriptor, bytes, done);
    } catch (error) {
      if (error.code === "EPIPE") process.exit(141);
      if (error.code !== "EAGAIN") throw error;
    }
  }
}

function load(index) {
  const module = new WebAssembly.Module(fs.readFileSync(file(`${index}.o`)));
  const env = {
    __lanewise_write(descriptor, address, count) {
      if (task.kind !== "time") writeAll(descriptor === 2 ? 2 : 1, bytesOf(exports, address, count));
      return count;
    },
    __lanewise_exit: exit,
    __lanewise_seconds: () => (performance.timeOrigin + performance.now()) / 1000,
    // WebAssembly faults only past the end of its memory, which the next call moves.
    before_unmapped_page(count) {
      const pages = Math.ceil(count / 65536);
      return (exports.memory.grow(pages) + pages) * 65536 - count;
    },
  };
  const missing = WebAssembly.Module.imports(module).find(({ name }) => !Object.hasOwn(env, name));
  if (missing) cannotLoad(`\`${missing.name}\` is defined neither in it nor in the built-in library`);
  const { exports } = new WebAssembly.Instance(module, { env });
  return exports;
}

const bytesOf = (program, address, count) => new Uint8Array(program.memory.buffer, address >>> 0, count >>> 0);

/** Puts a run's inputs and controls in place, and makes its calls. */
function perform(program, { controls, calls, reads }) {
  const inputs = fs.readFileSync(file("inputs"));
  const memory = reads.map(([name, bytes]) => [program[name].value, bytes]);
  if (controls.length > 0) bytesOf(program, program.lanewise_probe.value, controls.length).set(controls);
  if (inputs.length > 0) {
    const start = program.lanewise_reserve(inputs.length);
    bytesOf(program, start, inputs.length).set(inputs);
    memory.push([start, inputs.length]);
  }
  wanted = () => memory.map(([start, bytes]) => bytesOf(program, start, bytes));
  for (const name of calls) {
    if (name === "main") exit(program.main(0, 0));
    program[name]();
  }
}

function secondsFor(work, calls) {
  const start = performance.now();
  for (let call = 0; call < calls; call++) work();
  return (performance.now() - start) / 1000;
}

/** What gives each call fresh inputs, if it needs them. */
function refresher(program, refresh) {
  if (refresh.kind === "call") return program[refresh.function];
  if (refresh.kind !== "globals") return undefined;
  // Below the globals lies the stack, which holds nothing between calls.
  const saved = new Uint8Array(program.memory.buffer, STACK_BYTES).slice();
  return () => bytesOf(program, STACK_BYTES, saved.length).set(saved);
}

const median = (samples) => samples.sort((a, b) => a - b)[samples.length >> 1];

/** Prepares a program and warms it up, and gives what takes one sample of its seconds per call. */
function sampler(program) {
  perform(program, task.timed.prepare);
  const work = program[task.timed.call];
  const refresh = refresher(program, task.timed.refresh);
  work();
  if (!refresh) {
    let calls = 1;
    while (secondsFor(work, calls) < task.sample_seconds) calls *= 2;
    return () => secondsFor(work, calls) / calls;
  }
  return () => {
    const [calls, overheads] = [[], []];
    const end = performance.now() + 1000 * task.refreshed_seconds;
    let total = 0;
    do {
      refresh();
      calls.push(secondsFor(work, 1));
      overheads.push(secondsFor(work, 0));
      total += calls.at(-1);
    } while (total < task.sample_seconds && calls.length < task.most_refreshed_calls && performance.now() < end);
    return Math.max(median(calls) - median(overheads), SHORTEST_SECONDS);
  };
}

const tasks = {
  main([program]) {
    if (!program.main) cannotLoad("it has no main()");
    exit(program.main(0, 0));
  },
  run([program]) {
    perform(program, task);
    return wanted();
  },
  time(programs) {
    const samplers = programs.map(sampler);
    const samples = [];
    const end = performance.now() + 1000 * task.total_seconds;
    for (let round = 0; round < task.most_rounds && (round < task.fewest_rounds || performance.now() < end); round++) {
      for (let step = 0; step < programs.length; step++) {
        const turn = (round + step) % programs.length;
        samples[round * programs.length + turn] = samplers[turn]();
      }
    }
    return [new Uint8Array(Float64Array.from(samples).buffer)];
  },
};

try {
  finish("D", tasks[task.kind](Array.from({ length: objects }, (_, index) => load(index))));
} catch (error) {
  if (error instanceof WebAssembly.CompileError) cannotLoad(error.message);
  const hasAborted = /^\s*at abort /m.test(error.stack);
  if (!hasAborted) console.error(error.message);
  process.kill(process.pid, hasAborted ? "SIGABRT" : "SIGILL");
}
