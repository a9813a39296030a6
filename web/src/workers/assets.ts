// Fetches the workers' code once and keeps it, so that a worker can be started again with the network off.

/** Addresses relative to the page, filled in by build.ts. */
declare const ASSETS: Record<"analyzer" | "analyzerWorker" | "compiler" | "compilerWorker" | "layoutWorker", string>;

type Asset = keyof typeof ASSETS;

/** Runs `load` when first called, and again only if it failed. */
function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => {
    loading ??= load().catch((error) => {
      loading = undefined;
      throw error;
    });
    return loading;
  };
}

async function download(asset: Asset): Promise<Response> {
  const response = await fetch(ASSETS[asset]).catch(() => null);
  if (!response?.ok) throw new Error("Part of the playground did not load. Check the connection, then reload.");
  return response;
}

function script(asset: Asset) {
  return once(async () => URL.createObjectURL(await (await download(asset)).blob()));
}

/** Not every web server knows WebAssembly's media type, which compiling as it arrives insists on. */
async function compile(asset: Asset) {
  const response = await download(asset);
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

function program(module: Asset, worker: Asset) {
  const parts = [once(() => compile(module)), script(worker)] as const;
  return () => Promise.all([parts[0](), parts[1]()]);
}

export const analyzerCode = program("analyzer", "analyzerWorker");
export const compilerCode = program("compiler", "compilerWorker");
export const layoutScript = script("layoutWorker");

/** Fetches what the first marks did not need, the graph's layout first. */
export async function downloadTheRest() {
  await layoutScript();
  await compilerCode();
}
