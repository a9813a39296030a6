// Measures the playground in the browser, and holds each figure against its goal.

import type { Page } from "playwright-core";
import { manyBranches } from "./kernels";
import { linkTo, type Site, startSite } from "./site";

const KEYSTROKES = 40;
const STEPS = 20;

let missed = false;

function print(what: string, value: number, unit: string, goal?: { most: number } | { least: number }) {
  const isMet = !goal || ("most" in goal ? value <= goal.most : value >= goal.least);
  const wanted = goal && ("most" in goal ? `at most ${goal.most}` : `at least ${goal.least}`);
  const verdict = goal ? `${isMet ? "meets" : "MISSES"} ${wanted}` : "";
  console.log(`${what.padEnd(58)}${Number(value.toPrecision(3))} ${unit}`.padEnd(70) + verdict);
  missed ||= !isMet;
}

function median(samples: number[]): number {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1] ?? Number.NaN;
}

async function open(site: Site, path: string): Promise<Page> {
  const page = await site.browser.newPage({ viewport: { width: 1440, height: 900 } });
  page.setDefaultTimeout(120_000);
  await page.goto(site.origin + path);
  await page.locator(".drawing").first().waitFor();
  return page;
}

async function firstVisit(site: Site) {
  const page = await open(site, "/");
  const { transfers, firstResult } = await page.evaluate(() => {
    const [shapes] = performance.getEntriesByName("compile to shapes");
    const entries = ["navigation", "resource"].flatMap((type) => performance.getEntriesByType(type));
    return {
      transfers: (entries as PerformanceResourceTiming[]).map(({ startTime, transferSize }) => ({
        startTime,
        transferSize,
      })),
      firstResult: shapes?.startTime ?? Number.POSITIVE_INFINITY,
    };
  });
  const megabytes = (some: typeof transfers) => some.reduce((sum, { transferSize }) => sum + transferSize, 0) / 1e6;
  print(
    "Download before the first shapes",
    megabytes(transfers.filter(({ startTime }) => startTime < firstResult)),
    "MB",
    { most: 1.5 },
  );
  print("Download in all, with the graph's layout", megabytes(transfers), "MB");

  await page.getByRole("tab", { name: "Run" }).click();
  await page.getByRole("button", { name: "Run", exact: true }).click();
  await page.getByText("Verified").waitFor();
  print(
    "Mandelbrot in WebAssembly, best width over scalar",
    Number.parseFloat(await page.locator(".headline b").innerText()),
    "×",
    { least: 2.5 },
  );
  await page.close();
}

async function typing(site: Site) {
  const source = manyBranches(47);
  const page = await open(site, linkTo({ source }));
  await page.getByRole("textbox", { name: "Source code" }).press("ControlOrMeta+End");
  const times: number[] = [];
  for (let stroke = 0; stroke < KEYSTROKES; stroke++) {
    await page.evaluate(() => performance.clearMeasures());
    await page.keyboard.press("Space");
    const measure = await page.waitForFunction(() => performance.getEntriesByName("compile to shapes")[0]?.duration);
    times.push((await measure.jsonValue()) ?? Number.NaN);
    await page.waitForTimeout(100);
  }
  print(`Compile to shapes, ${source.trimEnd().split("\n").length} lines, median`, median(times), "ms", { most: 50 });
  print("Compile to shapes, slowest", Math.max(...times), "ms");
  await page.close();
}

async function largeGraph(site: Site) {
  const page = await open(site, linkTo({ source: manyBranches(100), step: 1 }));
  const blocks = await page.locator(".drawing").first().locator(".block").count();
  print(
    `From opening the page to a graph of ${blocks} blocks`,
    (await page.evaluate(() => performance.now())) / 1000,
    "s",
  );
  const times: number[] = [];
  for (let step = 0; step < STEPS; step++) {
    times.push(
      await page.getByRole("button", { name: "Next step" }).evaluate(async (button: HTMLElement) => {
        const start = performance.now();
        button.click();
        await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
        return performance.now() - start;
      }),
    );
  }
  print("One step through that graph, median", median(times), "ms", { most: 100 });
  await page.close();
}

const site = await startSite();
try {
  console.log(`The playground, in Chromium ${site.browser.version()}`);
  await firstVisit(site);
  await typing(site);
  await largeGraph(site);
} finally {
  await site.close();
}
process.exitCode = missed ? 1 : 0;
