// Does the task in request.json, beside this script, for WebAssembly modules. It mirrors the native host.
const fs = require("node:fs");
const path = require("node:path");

const file = (name) => path.join(__dirname, name);
const { objects, task } = JSON.parse(fs.readFileSync(file("request.json"), "utf8"));

function finish(tag, parts) {
  fs.writeFileSync(file("result"), Buffer.concat([Buffer.from(tag), ...parts]));
  process.exit(0);
}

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
    __lanewise_exit: (status) => process.exit(status),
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
const setup = (program) => task.has_setup && program.setup();

function secondsFor(program, calls) {
  const work = task.is_main ? program.main : program.run;
  const start = performance.now();
  for (let call = 0; call < calls; call++) work();
  return (performance.now() - start) / 1000;
}

function calibrate(program) {
  setup(program);
  secondsFor(program, 1);
  let calls = 1;
  while (secondsFor(program, calls) < task.sample_seconds) calls *= 2;
  return calls;
}

const tasks = {
  main([program]) {
    if (!program.main) cannotLoad("it has no main()");
    process.exit((program.main(0, 0) ?? 0) & 255);
  },
  outputs([program]) {
    setup(program);
    program.run();
    return task.globals.map(([name, bytes]) => bytesOf(program, program[name].value, bytes));
  },
  time(programs) {
    const calls = programs.map(calibrate);
    const samples = [];
    const end = performance.now() + 1000 * task.total_seconds;
    for (let round = 0; round < task.most_rounds && (round < task.fewest_rounds || performance.now() < end); round++) {
      for (let step = 0; step < programs.length; step++) {
        const turn = (round + step) % programs.length;
        if (task.refill) setup(programs[turn]);
        samples[round * programs.length + turn] = secondsFor(programs[turn], calls[turn]) / calls[turn];
      }
    }
    return [new Uint8Array(Float64Array.from(samples).buffer)];
  },
};

try {
  finish("D", tasks[task.kind](Array.from({ length: objects }, (_, index) => load(index))));
} catch (error) {
  if (error instanceof WebAssembly.CompileError) cannotLoad(error.message);
  console.error(error.message);
  process.kill(process.pid, "SIGILL");
}
