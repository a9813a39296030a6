// The format of links, which is promised for ever.

import assert from "node:assert/strict";
import { test } from "node:test";
import { completeState, decodeState, encodeState } from "../src/state/link";

/** Made by the first release. Never change it. */
const FIRST_LINK =
  "v1.LY5dTgMxDISvYpmXVk3VAhWqUjgCJ2Ar5GbdrAWbrPKzfagqcUOuhCP6ZI_mm7GvmGNNjtHiZgO_P12QUCDW8kkf--OhC3OUHlINi7Ys4dqFhymRHwniOEGWse8CwDkmWLSkwBtsDzpeYa9jtVrey-SojmjhrQto8JuCr-TbXaeyUPJcVBAlN7zs1oFjwy7SlwHtzuCZcnmnJkqqbHAWvrRw7Fm5xF40YLcGc-EJ7aPBE2dR06Kc1y6GmVPhXlmfYv0niozqPxnUF6fazk-UM2eF2oL2ubUEN4yUvtpzJ4e3Pw";

test("a link of the first release means what it meant then", () => {
  const meant = {
    source: "// π\nint out_a[8];\nvoid run(void) {\n#pragma omp simd\n  for (int i = 0; i < 8; i++) out_a[i] = i;\n}\n",
    language: "c",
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
  };
  const state = decodeState(FIRST_LINK);
  assert.deepEqual(state, { ...state, ...meant });
});

test("any text survives a link, which needs no escaping", () => {
  for (const source of ["", '\0\r\n\t"#%&', "🙂 \ud800", Array.from({ length: 50_000 }, (_, n) => n).join()]) {
    const state = completeState({ source });
    assert.match(encodeState(state), /^v1\.[\w-]+$/);
    assert.deepEqual(decodeState(encodeState(state)), state);
  }
});

test("a setting that makes no sense falls back, and the source stays", () => {
  const state = completeState({ source: "int x;", target: "z80", width: 3, step: -1, view: {}, more: true });
  assert.deepEqual(state, completeState({ source: "int x;" }));
});

test("a link that cannot be read says why", () => {
  assert.throws(() => decodeState(FIRST_LINK.slice(0, 60)), /damaged/);
  assert.throws(() => decodeState("v1.***"), /damaged/);
  assert.throws(() => decodeState("v2.abc"), /newer version/);
  assert.throws(() => decodeState("top"), /not a playground link/);
});
