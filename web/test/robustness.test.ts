// The playground under strain: no network, a failing worker, hostile text, a keyboard only, a small screen.

import assert from "node:assert/strict";
import axe from "axe-core";
import type { Page } from "playwright-core";
import { NESTED_IFS, STAIRCASE } from "./kernels";
import { attributes, eventually, type Playground, pageTest, shows } from "./playground";
import { linkTo } from "./site";

function compilerWorker(page: Page) {
  const named = page.workers().map(async (worker) => {
    assert.equal(await worker.evaluate("self.name"), "The compiler");
    return worker;
  });
  return Promise.any(named);
}

pageTest("everything but the service works offline", "/", async (app) => {
  await app.drawing("Before").waitFor();
  await app.page.waitForLoadState("networkidle");
  await app.page.context().setOffline(true);

  await app.button("Examples").click();
  await app.button(/^\d* ?Collatz/).click();
  await shows(app.editor, /Collatz sequences/);
  await app.replaceSource(STAIRCASE);
  await shows(app.fact("sum is strided by 100"), /sum/);
  await app.drawing("Before").locator(".block", { hasText: "sum += left" }).waitFor();
  await app.show("Lanes");
  await shows(app.view, /sum \+= left;\s+50%/);
  await app.show("Code");
  await shows(app.view, /paddd/);
  await app.button("LLVM assembly").click();
  await shows(app.view, /server cannot be reached/);
  await app.show("Run");
  await app.button("Run").click();
  await shows(app.view, /Verified/);
  await app.show("Benchmark");
  await shows(app.view, /Benchmarks need the server/);
});

const FAULTS = [
  { fault: "crashes", code: "throw new WebAssembly.RuntimeError('unreachable')", told: /crashed and was restarted/ },
  { fault: "hangs", code: "for (;;);", told: /took more than 10 seconds and was restarted/ },
];

for (const { fault, code, told } of FAULTS) {
  pageTest(`a compile that ${fault} restarts the worker, even offline`, linkTo({ source: NESTED_IFS }), async (app) => {
    await app.drawing("Before").waitFor();
    await app.page.waitForLoadState("networkidle");
    await app.page.context().setOffline(true);
    // Every compile passes through this function.
    await (await compilerWorker(app.page)).evaluate(`void (JSON.stringify = () => { ${code} })`);

    await app.replaceSource(STAIRCASE);
    const problems = app.page.locator(".problems");
    await shows(problems, told);
    await shows(app.editor, /int out_sum\[8\]/);

    await app.page.keyboard.type(" ");
    await shows(app.fact("sum is strided by 100"), /sum/);
    await shows(problems, /^$/);
  });
}

const MARKUP = "</script><img onerror=alert(1) src=x>";
const HOSTILE = `const char *text = "${MARKUP}";
int out_a[8];
void run(void) {
#pragma omp simd
  for (int i = 0; i < 8; i++)
    out_a[i] =
      "</text><img src=x>&\x01"[i] + "${MARKUP}"[i];
}
`;

pageTest("source stays text in every view and in exported SVG", linkTo({ source: HOSTILE }), async (app) => {
  const staysText = async (text: RegExp) => {
    await eventually(async () => assert.match((await app.page.locator("main").textContent()) ?? "", text));
    assert.equal(await app.page.locator("img[src], #app script").count(), 0);
  };
  await staysText(/<\/text><img src=x>/);
  const file = `${await app.download("Export as SVG")}`;
  const parsed = await app.page.evaluate((file) => {
    const { documentElement: root } = new DOMParser().parseFromString(file, "image/svg+xml");
    return {
      tags: [...new Set([...root.querySelectorAll("*")].map(({ tagName }) => tagName))],
      text: root.textContent,
    };
  }, file);
  assert.match(parsed.tags.sort().join(), /^g,(path,)?rect,text,title,tspan$/);
  assert.ok(parsed.text?.includes(MARKUP));

  await app.show("Lanes");
  await staysText(/Useful work on each line.*<img onerror/s);
  await app.show("Code");
  await app.button("Passes").click();
  await staysText(/lines added.*<img onerror/s);
  await app.show("Run");
  await app.replaceSource(`#error ${MARKUP}\n`);
  await staysText(/error 1:\d+.*<\/script><img onerror/);
  await app.replaceSource(`#include <stdio.h>\n${HOSTILE}void setup(void) { puts(text); }\n`);
  await app.page.locator(".stale-note").waitFor({ state: "detached" });
  await app.button("Run").click();
  await staysText(/Verified.*<\/script><img onerror/s);
});

pageTest("the keyboard reaches the causes, the views and the gallery", linkTo({ source: NESTED_IFS }), async (app) => {
  const press = async (...keys: string[]) => {
    for (const key of keys) await app.page.keyboard.press(key);
  };
  await app.fact("own is varying").waitFor();
  await press("Tab", "Enter");
  await shows(app.page.getByRole("dialog"), /Mandelbrot set/);
  await press("Escape", ...Array(7).fill("Tab"), ...Array(5).fill("ArrowDown"), "Home", ...Array(5).fill("ArrowRight"));
  await shows(app.page.getByRole("region", { name: "Why" }), /own is varying/);
  await press("Escape", "Tab", "ArrowRight");
  await shows(app.page.getByRole("tab", { selected: true }), /^Lanes$/);
});

async function assertAccessible({ page }: Playground, where: string) {
  const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })");
  const grave = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  const findings = grave.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id} at ${node.target}: ${node.failureSummary}`),
  );
  assert.deepEqual(findings, [], where);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${where} is too wide`);
}

const VIEWS = {
  Graph: /Step 1/,
  Lanes: /useful work/,
  Decisions: /Width/,
  Code: /paddd/,
  Run: /Verified/,
  Benchmark: /Targets/,
};

for (const [theme, width] of [
  ["light", 1440],
  ["dark", 390],
] as const) {
  pageTest(
    `axe finds nothing serious: ${theme}, ${width} px`,
    linkTo({ source: STAIRCASE, step: 1, view: "run" }),
    async (app) => {
      await app.page.setViewportSize({ width, height: 844 });
      await app.page.emulateMedia({ colorScheme: theme });
      await app.page.evaluate(axe.source);
      await app.button("Run").click();
      await app.fact("Divergent branch").click();
      for (const [view, content] of Object.entries(VIEWS)) {
        await app.show(view);
        await shows(app.view, content);
        await assertAccessible(app, view);
      }
      await app.show("Lanes");
      await app.button("Memory").click();
      await shows(app.view, /cache line/);
      await assertAccessible(app, "Memory");
      await app.replaceSource("int x = ;");
      await shows(app.page.locator(".problems"), /error/);
      await assertAccessible(app, "An error");
      await app.button("Examples").click();
      await assertAccessible(app, "The gallery");
    },
  );
}

pageTest("a phone shows one graph at a time", linkTo({ source: NESTED_IFS }), async (app) => {
  await app.page.setViewportSize({ width: 390, height: 844 });
  const isAlone = (name: string) =>
    eventually(async () => assert.deepEqual(await attributes(app.view.locator(".drawing"), "aria-label"), [name]));
  await isAlone("After linearization");
  await app.button("Before").click();
  await isAlone("Before");
  await app.button("First step").click();
  await isAlone("Start");
});

pageTest("the chosen theme outlasts a reload", "/", async (app) => {
  const paper = () => app.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const toggle = app.button("Switch between light and dark");
  const light = await paper();
  await toggle.click();
  await app.page.reload();
  await toggle.waitFor();
  assert.notEqual(await paper(), light);
  await toggle.click();
  assert.equal(await paper(), light);
});
