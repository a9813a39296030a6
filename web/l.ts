import { completeState, encodeState } from "./src/state/link";

console.log(
  encodeState(
    completeState({
      source:
        "// π\nint out_a[8];\nvoid run(void) {\n#pragma omp simd\n  for (int i = 0; i < 8; i++) out_a[i] = i;\n}\n",
      target: "aarch64-neon",
      width: 4,
      fastMath: true,
      view: "code",
      region: 0,
      step: 1,
      beside: "if-converted",
      group: 1,
      time: 2,
      output: "passes",
      pass: 3,
      benchmark: "abc",
    }),
  ),
);
