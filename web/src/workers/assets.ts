// Fetches the workers' code once and keeps it, so that a worker can be started again with the network off.

/** Addresses, filled in by build.ts. */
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

function program(module: Asset, worker: Asset) {
  const parts = [once(() => WebAssembly.compileStreaming(download(module))), script(worker)] as const;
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
