// Bundles the playground into dist/: one page, and assets named by their content so that they can be cached for ever.
// Every address is relative, so the folder works from any path of any web server.

import { existsSync } from "node:fs";
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { brotliCompressSync, constants } from "node:zlib";
import { type BuildOptions, build } from "esbuild";
import type { Example } from "./src/state/gallery";

const built = new Set<string>();

/** Builds one entry point, and gives a way to find its outputs' addresses by their extension. */
async function bundle(name: string, entry: string, options: BuildOptions = {}) {
  const { metafile } = await build({
    entryPoints: { [name]: entry },
    outdir: "dist/assets",
    entryNames: "[name]-[hash]",
    assetNames: "[name]-[hash]",
    bundle: true,
    minify: true,
    target: ["chrome123", "firefox121", "safari17.5"],
    loader: { ".woff2": "file", ".svg": "copy", ".wasm": "copy" },
    ...options,
    metafile: true,
  });
  for (const path of Object.keys(metafile.outputs)) built.add(path);
  return (extension: string) => {
    const output = Object.keys(metafile.outputs).find((path) => path.endsWith(extension));
    if (!output) throw new Error(`${entry} gave no ${extension} file`);
    return `assets/${basename(output)}`;
  };
}

/** Fits the editor on a laptop. */
const COMMENT_LINE = /\S.{0,71}(?=\s|$)|\S+/g;

/** An example opens with a comment: its title, then what to look for. That is wrapped afresh for the editor. */
async function readExample(file: string): Promise<Example> {
  const source = await readFile(`../examples/${file}`, "utf8");
  const [comment = "", mark] = /^(?:(\/\/|;|--) (?!tolerance:).*\n)+/.exec(source) ?? [];
  const [title, ...lines] = comment.split("\n").map((line) => line.replace(/^(\/\/|;|--)\s*/, ""));
  if (!title) throw new Error(`examples/${file} must open with a comment that gives its title`);
  const lookFor = lines.join(" ").trim();
  const wrapped = [title, ...(lookFor.match(COMMENT_LINE) ?? [])].map((line) => `${mark} ${line}\n`);
  return { file, title, lookFor, source: wrapped.join("") + source.slice(comment.length) };
}

const gallery = (await readFile("../examples/gallery.txt", "utf8")).split("\n").filter(Boolean);
const assets = {
  analyzer: (await bundle("analyzer", "wasm/analyzer_bg.wasm"))(".wasm"),
  analyzerWorker: (await bundle("analyzer", "src/compiler/analyzer-worker.ts"))(".js"),
  compiler: (await bundle("compiler", "wasm/compiler_bg.wasm"))(".wasm"),
  compilerWorker: (await bundle("compiler", "src/compiler/compiler-worker.ts"))(".js"),
  layoutWorker: (await bundle("layout", "elkjs/lib/elk-worker.min.js", { loader: { ".js": "copy" } }))(".js"),
};
const page = await bundle("playground", "src/main.tsx", {
  format: "esm",
  define: { ASSETS: JSON.stringify(assets), EXAMPLES: JSON.stringify(await Promise.all(gallery.map(readExample))) },
});

const html = (await readFile("index.html", "utf8"))
  .replace("{icon}", (await bundle("icon", "src/icon.svg"))(".svg"))
  .replace("{styles}", page(".css"))
  .replace("{script}", page(".js"));
await writeFile("dist/index.html", html);

// The server sends these copies. The strongest compression is too slow for it to do on each request.
for (const path of [...built].filter((path) => /\.(wasm|js|css)$/.test(path))) {
  built.add(`${path}.br`);
  if (existsSync(`${path}.br`)) continue;
  const params = {
    [constants.BROTLI_PARAM_QUALITY]: Number(process.env.BROTLI_QUALITY ?? 11),
    [constants.BROTLI_PARAM_LGWIN]: constants.BROTLI_MAX_WINDOW_BITS,
  };
  await writeFile(`${path}.br`, brotliCompressSync(await readFile(path), { params }));
}
for (const name of await readdir("dist/assets")) {
  if (!built.has(`dist/assets/${name}`)) await rm(`dist/assets/${name}`);
}
