// The built folder on a plain web server: under a path, with no API and few media types.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { STAIRCASE } from "./kernels";
import { Playground, shows } from "./playground";
import { launchBrowser, linkTo } from "./site";

/** The test of `./x dist` names its own copy. */
const FOLDER = process.env.SITE ?? fileURLToPath(new URL("../dist", import.meta.url));
const PATH = "/some/folder/";
const TYPES: Record<string, string> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

test("the playground works as a static site, and says what needs the server", async (context) => {
  const strays: string[] = [];
  const server = createServer(async ({ method, url = "" }, response) => {
    if (method !== "GET" || !url.startsWith(PATH)) strays.push(`${method} ${url}`);
    const name = url.slice(PATH.length) || "index.html";
    const content = await readFile(join(FOLDER, name)).catch(() => null);
    response.writeHead(content ? 200 : 404, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" });
    response.end(content);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const browser = await launchBrowser();
  context.after(() => browser.close().then(() => server.close()));

  const app = new Playground(await browser.newPage());
  await app.page.goto(
    `http://127.0.0.1:${(server.address() as AddressInfo).port}${PATH}${linkTo({ source: STAIRCASE }).slice(1)}`,
  );
  await shows(app.fact("sum is strided by 100"), /sum/);
  await app.drawing("Before").waitFor();
  assert.equal(await app.page.evaluate(async () => (await document.fonts.load("1em Inter")).length), 1);

  await app.show("Code");
  await shows(app.view, /paddd/);
  await app.button("LLVM assembly").click();
  await shows(app.view, /has no server/);
  await app.show("Benchmark");
  await shows(app.view, /Benchmarks need the server.*has no server/s);
  await app.button("Share").click();
  await shows(app.page.getByRole("dialog"), /Not available.*has no server/);
  assert.ok((await app.page.getByLabel("Full link").inputValue()).includes(`${PATH}#v1.`));
  assert.deepEqual(strays, []);
});
