// The playground's whole state, and how it is written into a link.
//
// Links are promised for ever. A field or a value may be added here, never renamed or given another meaning; any
// other change needs a new version, read alongside this one.

import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";
import * as v from "valibot";

export const LANGUAGES = ["c", "haskell", "lw"] as const;
export const TARGETS = ["x86-sse4", "x86-avx2", "x86-avx512", "aarch64-neon", "wasm-simd128"] as const;
export const WIDTHS = [2, 4, 8, 16, 32, 64, 128, 256] as const;
export const VIEWS = ["graph", "lanes", "decisions", "code", "run", "benchmark"] as const;

const VERSION_1 = "v1.";
const MAX_STATE_BYTES = 4 << 20;

/** Null leaves the choice to the playground. */
const index = v.fallback(v.nullable(v.pipe(v.number(), v.safeInteger(), v.minValue(0))), null);

const schema = v.object({
  source: v.string(),
  language: v.fallback(v.picklist(LANGUAGES), "c"),
  target: v.fallback(v.picklist(TARGETS), "x86-avx2"),
  width: v.fallback(v.nullable(v.picklist(WIDTHS)), null),
  fastMath: v.fallback(v.boolean(), false),
  view: v.fallback(v.picklist(VIEWS), "graph"),
  region: index,
  step: index,
  beside: v.fallback(v.picklist(["scalar", "if-converted"]), "scalar"),
  group: index,
  time: index,
  picture: v.fallback(v.picklist(["steps", "memory", "refill"]), "steps"),
  output: v.fallback(v.picklist(["passes", "assembly", "clif", "llvm", "llvm-assembly", "c"]), "assembly"),
  pass: index,
  benchmark: v.fallback(v.nullable(v.string()), null),
});

export type State = v.InferOutput<typeof schema>;

/** Gives each field that is missing or unknown its default. Throws if there is no source. */
export function completeState(fields: unknown): State {
  return v.parse(schema, fields);
}

/** The part of a link that follows the `#`. */
export function encodeState(state: State): string {
  const base64 = btoa(strFromU8(deflateSync(strToU8(JSON.stringify(state))), true));
  return VERSION_1 + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export function decodeState(fragment: string): State {
  if (!fragment.startsWith(VERSION_1)) {
    const isNewer = /^v\d+\./.test(fragment);
    throw new Error(isNewer ? "This link is from a newer version of Lanewise." : "This is not a playground link.");
  }
  try {
    const packed = strToU8(atob(fragment.slice(VERSION_1.length).replaceAll("-", "+").replaceAll("_", "/")), true);
    return completeState(JSON.parse(strFromU8(inflateSync(packed, { out: new Uint8Array(MAX_STATE_BYTES) }))));
  } catch {
    throw new Error("This link is damaged: it may have been cut short when it was copied.");
  }
}
