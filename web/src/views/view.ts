// What the views have in common.

import type { Region, Request, Target } from "../generated/compiler";

export interface ProgramProps {
  /** The last source that compiled, with its settings. */
  request: Request;
}

export interface RegionProps extends ProgramProps {
  region: Region;
  /** Its place in the report. */
  index: number;
}

/** The compiler words its messages as phrases. */
export function sentence(phrase: string): string {
  return phrase
    .replace(/^[a-z]+\b(?![(_\d])/, (word) => word.charAt(0).toUpperCase() + word.slice(1))
    .replace(/[^.?!…]$/, "$&.");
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
