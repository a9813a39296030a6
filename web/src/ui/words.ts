// Numbers, names and the compiler's phrases, as the page words them.

import type { Target } from "../generated/compiler";

/** The compiler words its messages as phrases. */
export function sentence(phrase: string): string {
  return phrase
    .replace(/^[a-z]+\b(?![(_\d])/, (word) => word.charAt(0).toUpperCase() + word.slice(1))
    .replace(/[^.?!…]$/, "$&.");
}

export function counted(count: number, one: string, several = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : several}`;
}

/** A lane's value, with no more digits than are easy to read side by side. */
export function brief(value: string): string {
  return /^-?\d+\.\d{4,}(e.*)?$/.test(value) ? Number(value).toPrecision(4) : value;
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

const TARGET_NAMES: Record<Target, string> = {
  "x86-sse4": "x86 SSE4",
  "x86-avx2": "x86 AVX2",
  "x86-avx512": "x86 AVX-512",
  "aarch64-neon": "AArch64 NEON",
  "wasm-simd128": "WebAssembly",
};

export function targetName(target: Target): string {
  return TARGET_NAMES[target];
}
