// The server's REST API, with the types of its OpenAPI document.

import createClient from "openapi-fetch";
import type { Request, Target } from "../generated/compiler";
import type { components, paths } from "../generated/service";
import { completeState, type State, WIDTHS } from "../state/link";

type Schemas = components["schemas"];
export type Benchmark = Schemas["Benchmark"];
export type TargetResult = Benchmark["results"][number];
export type Tuning = Schemas["Tuning"];
export type Rival = NonNullable<Schemas["BenchmarkRequest"]["against"]>[number];

/** An address on the server, which a proxy may have put under any path. */
export function onServer(path: string): string {
  return new URL(path, document.baseURI).href;
}

let hasServer = false;

/** A static web server has a page or an error of its own for every address, and must not be sent the source. */
async function findServer() {
  const response = await reach(fetch(onServer("api/v1/targets")));
  const type = response.headers.get("content-type") ?? "";
  if (type.startsWith(response.ok ? "application/json" : "application/problem+json")) hasServer = true;
  else throw new Error(response.status > 501 ? UNREACHABLE : "This copy of the playground has no server behind it.");
}

const UNREACHABLE = "The server cannot be reached.";

function reach(response: Promise<Response>): Promise<Response> {
  return response.catch(() => {
    throw new Error(UNREACHABLE);
  });
}

const api = createClient<paths>({
  baseUrl: onServer("."),
  async fetch(request) {
    if (!hasServer) await findServer();
    return reach(fetch(request));
  },
});

/** The body of a good answer. Any other outcome is thrown, in words for the user. */
async function answer<T>(call: Promise<{ data?: T; error?: { detail?: string }; response: Response }>): Promise<T> {
  const { data, error, response } = await call;
  if (data === undefined) throw new Error(error?.detail ?? `The server answered with status ${response.status}.`);
  return data;
}

/** Leaves the back end to the server, which knows whether it has clang. */
function program({ source, language, target, width, fast_math }: Request): Schemas["Program"] {
  return { source, language, target, width: WIDTHS.find((allowed) => allowed === width), fast_math };
}

export async function assemblyFromLlvm(request: Request, signal: AbortSignal): Promise<string> {
  const body = { ...program(request), backend: "llvm" as const, emit: ["asm" as const] };
  const { artifacts, diagnostics } = await answer(api.POST("/api/v1/compile", { body, signal }));
  if (artifacts.asm === undefined) throw new Error(diagnostics.map(({ message }) => message).join("; "));
  return artifacts.asm;
}

/** Gives the link to the stored snippet. */
export async function saveSnippet(request: Request): Promise<string> {
  const { id } = await answer(api.POST("/api/v1/snippets", { body: program(request) }));
  return onServer(`s/${id}`);
}

export async function loadSnippet(id: string): Promise<State> {
  const snippet = await answer(api.GET("/api/v1/snippets/{id}", { params: { path: { id } } }));
  // The playground has no setting for macros, so they go into the text.
  const macros = (snippet.defines ?? []).map(
    (macro) => `#define ${macro.includes("=") ? macro.replace("=", " ") : `${macro} 1`}\n`,
  );
  return completeState({ ...snippet, source: macros.join("") + snippet.source, fastMath: snippet.fast_math });
}

export async function listTargets(signal: AbortSignal) {
  const targets = await answer(api.GET("/api/v1/targets", { signal }));
  return targets.filter(({ name }) => name !== "wasm-simd128");
}

export async function submitBenchmark(
  request: Request,
  targets: Target[],
  against: Rival[],
  tune: boolean,
): Promise<string> {
  const body = { ...program(request), target: undefined, targets, against, tune };
  return (await answer(api.POST("/api/v1/benchmarks", { body }))).id;
}

/** Reports each change to a benchmark until it ends. Gives the way to stop listening. */
export function followBenchmark(
  id: string,
  onChange: (benchmark: Benchmark) => void,
  onFailure: (why: string) => void,
) {
  const events = new EventSource(onServer(`api/v1/benchmarks/${encodeURIComponent(id)}/events`));
  events.onmessage = ({ data }) => {
    const benchmark: Benchmark = JSON.parse(data);
    if (benchmark.status === "done" || benchmark.status === "failed") events.close();
    onChange(benchmark);
  };
  // After a broken connection the browser tries again by itself, but not after a refusal, whose reason it hides.
  events.onerror = () => {
    if (events.readyState !== EventSource.CLOSED) return;
    answer(api.GET("/api/v1/benchmarks/{id}", { params: { path: { id } } })).then(onChange, (error) =>
      onFailure(error.message),
    );
  };
  return () => events.close();
}
