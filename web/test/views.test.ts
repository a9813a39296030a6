// Each view, and what it shows.

import assert from "node:assert/strict";
import { manyBranches, NESTED_IFS, STAIRCASE, STENCIL, STRAGGLERS } from "./kernels";
import { attributes, eventually, pageTest, shows } from "./playground";
import { linkTo } from "./site";

pageTest("the stepper plays linearization, and no block moves", linkTo({ source: NESTED_IFS }), async (app) => {
  const [before, after] = [await app.edges("Before"), await app.edges("After linearization")];
  const played = app.view.locator(".drawing").last();
  const places = await attributes(played.locator(".block"), "transform");
  const story = app.page.getByRole("region", { name: "This step" });
  const slider = app.page.getByRole("slider", { name: "step" });

  await app.button("First step").click();
  assert.deepEqual(await app.edges("Start"), before);
  const steps = Number(await slider.getAttribute("max")) - 1;
  let stories = "";
  for (let step = 1; step <= steps; step++) {
    await app.page.keyboard.press("ArrowRight");
    await shows(story, new RegExp(`^Step ${step} of ${steps} · Linearizing · block \\d+`));
    stories += await story.innerText();
    assert.deepEqual(await attributes(played.locator(".block"), "transform"), places);
    assert.equal(await played.locator(".visited").count(), 1);
  }
  for (const told of [/kept \d+ → \d+\n\w+/, /removed \d+ → \d+\n\w+/, /added \d+ → \d+\n\w+/, /deferred\n\d+ ⇢ \d+/]) {
    assert.match(stories, told);
  }
  assert.deepEqual((await attributes(played.locator(".edge:not(.removed)"), "data-edge")).sort(), after);

  // The uniform `if (flag)` stays a branch, which full if-conversion gives up.
  await slider.fill(`${steps + 1}`);
  await app.button("Full if-conversion").click();
  const chain = places.slice(1).map((_, from) => `${from}>${from + 1}`);
  assert.deepEqual(await app.edges("Full if-conversion"), chain.sort());
  assert.equal(await app.drawing("After linearization").locator(".edge.then").count(), 1);
});

pageTest("a divergent loop is a group, made uniform first", linkTo({ source: STAIRCASE, step: 1 }), async (app) => {
  await shows(app.view, /Making loops uniform/);
  const drawing = app.drawing("Before");
  const loop = await drawing.locator(".loop.divergent").boundingBox();
  const isInside = async (text: string) => {
    const block = await drawing.locator(".block", { hasText: text }).boundingBox();
    return !!loop && !!block && block.y > loop.y && block.y + block.height < loop.y + loop.height;
  };
  assert.ok(await isInside("sum += left"));
  assert.ok(!(await isInside("out_sum[i]")));

  await drawing.locator(".block", { hasText: "out_sum[i]" }).hover();
  await shows(app.page.locator(".cm-line.pointed"), /out_sum\[i\]/);
  await app.line("sum += left").hover();
  await eventually(async () =>
    assert.match((await drawing.locator(".pointed").allTextContents()).join(), /sum \+= left/),
  );
});

pageTest(
  "a graph of 300 blocks can be stepped, zoomed and panned",
  linkTo({ source: manyBranches(100) }),
  async (app) => {
    const drawing = app.drawing("Before");
    const canvas = app.page.getByRole("region", { name: "Graphs" });
    await drawing.waitFor();
    assert.ok((await drawing.locator(".block").count()) >= 300);

    await app.page.getByRole("slider", { name: "step" }).fill("200");
    await eventually(async () => assert.ok(await canvas.evaluate((element) => element.scrollTop > 1000)));
    const box = async () => (await drawing.boundingBox()) ?? assert.fail("nothing is drawn");
    const first = await box();
    await canvas.dragTo(canvas, { sourcePosition: { x: 5, y: 50 }, targetPosition: { x: 5, y: 150 } });
    assert.equal(Math.round((await box()).y - first.y), 100);
    await app.button("Zoom in").click();
    await eventually(async () => assert.ok((await box()).height > 1.2 * first.height));
  },
);

pageTest(
  "Lanes shows who is active and what they hold",
  linkTo({ source: STAIRCASE, view: "lanes", group: 0 }),
  async (app) => {
    const row = (name: string) => app.view.getByRole("row", { name: new RegExp(`^${name} `) }).first();
    await shows(row("iteration"), /^iteration\s+0\s+1\s+2\s+3$/);
    const counts = (await attributes(app.view.locator(".moment"), "aria-label")).map(
      (label) => /(\d) of 4/.exec(`${label}`)?.[1],
    );
    assert.match(counts.join(""), /^4+3+2+1+0*4$/);
    // The body runs three times, for 3, 2 and 1 of the 4 lanes.
    await shows(app.view.getByRole("table", { name: "Useful work on each line" }), /sum \+= left;\s+50%/);
    await shows(app.view.getByRole("table", { name: "Useful work in each loop" }), /for \(int left.*\d+%/s);

    await app.button("Next group").click();
    await shows(row("iteration"), /^iteration\s+4\s+5\s+6\s+7$/);
    await shows(row("sum"), /^sum\s+400\s+500\s+600\s+700$/);
    await app.button("Last moment").click();
    await shows(row("sum"), /^sum\s+400\s+501\s+603\s+706$/);
  },
);

pageTest("Lanes draws a brush, and the memory of one tile", linkTo({ source: STENCIL, view: "lanes" }), async (app) => {
  await shows(app.page.locator(".verdict.vectorized"), /brush of 2 × 4/);
  await app.button("Tile").click();
  const brush = app.drawing("A brush of 2 × 4 among its neighbours").locator(".tile");
  assert.deepEqual([await brush.getAttribute("height"), await brush.getAttribute("width")], ["2", "4"]);
  await shows(app.view, /grid\s*\d+ accesses to 20 elements of 4 bytes.*Rows lie 30 elements apart/);
  assert.deepEqual(await attributes(app.drawing("The touched part of grid").locator(".read"), "width"), [..."4664"]);
  assert.deepEqual(await attributes(app.drawing("The touched part of out_next").locator(".written"), "width"), [
    ..."44",
  ]);
});

pageTest(
  "Lanes shows the idle lanes before and after refill",
  linkTo({ source: STRAGGLERS, view: "lanes", group: 0 }),
  async (app) => {
    await app.button("Refill").click();
    // 64 of a group's 8 × 50 lane trips are useful.
    await shows(app.view, /Without refill\s*16% of the lanes busy, over 400 trips/);
    await shows(app.view, /With refill\s*([6-9]\d|100)% of the lanes busy, over \d\d trips/);
    assert.equal(await app.drawing("Without refill").locator(".resumed").getAttribute("d"), "");
    assert.notEqual(await app.drawing("With refill").locator(".resumed").getAttribute("d"), "");
  },
);

pageTest("Decisions gives the reasons", linkTo({ source: STAIRCASE, view: "decisions" }), async (app) => {
  await shows(app.view.getByRole("row", { name: /^Width/ }), /simdlen/);
  await shows(app.view.getByRole("row", { name: /^Loops/ }), /^Loops\s+0\s+1$/);
  const plans = app.view.getByRole("table", { name: "Estimated speed-up of each plan" }).getByRole("row");
  await shows(plans, /^width\(4\).* chosen\s+\d+\.\d×$/m);
  await shows(plans, /^width\(8\)(?!.*chosen).*\s+\d+\.\d×$/m);
});

pageTest("Code shows each output, tied to the source", linkTo({ source: NESTED_IFS, view: "code" }), async (app) => {
  const listing = app.view.getByRole("region", { name: "Code" });
  const lists = (text: RegExp) => eventually(async () => assert.match((await listing.textContent()) ?? "", text));
  await lists(/pmulld/);
  await listing.locator(".line", { hasText: "pmulld" }).first().hover();
  await shows(app.page.locator(".cm-line.pointed"), /i \* i/);
  await app.line("int own").hover();
  await shows(listing.locator(".pointed"), /pmulld/);
  assert.match(`${await app.download("Download kernel-cranelift.s")}`, /pmulld/);
  assert.equal((await app.download("Download kernel.o")).toString("latin1", 0, 4), "\x7fELF");
  assert.match(`${await app.download("Download kernel.h")}`, /void sort\(/);

  await app.button("LLVM assembly").click();
  await lists(/vpmulld\s+%?ymm/);
  await app.button("Portable C").click();
  await lists(/vector_size.*void sort\(/s);
  assert.match(`${await app.download("Download kernel-vector.c")}`, /vector_size/);
  await app.button("Cranelift assembly").click();
  await app.choose("Target", "AArch64 NEON");
  await lists(/mul\s+v\d+\.4s/);
  await app.choose("Target", "WebAssembly");
  await lists(/i32x4\.mul/);
  assert.ok(WebAssembly.validate(new Uint8Array(await app.download("Download kernel.wasm"))));

  await app.button("Passes").click();
  const passes = app.page.getByLabel("After", { exact: true });
  await app.choose("After", await passes.locator("option", { hasText: "widen" }).innerText());
  await eventually(async () => assert.match((await listing.locator(".added").allTextContents()).join(), /mul i32x\d+/));
  assert.notEqual(await listing.locator(".removed").count(), 0);
});

pageTest("Run verifies Mandelbrot and charts each width", "/", async (app) => {
  await app.show("Run");
  await app.button("Run").click();
  await shows(app.view, /Verified: every width gives the scalar results exactly/);
  const rows = app.view.getByRole("table", { name: "Speed-up at each width" }).getByRole("row");
  await shows(rows, /^Scalar\s+1\.00×.*\n2 lanes\s+\d+\.\d\d×.*\n4 lanes.*\n8 lanes.*\n16 lanes/s);
});

const BROKEN_PROMISE = `int out_a[64];
void run(void) {
#pragma omp simd
  for (int i = 1; i < 64; i++) out_a[i] = out_a[i - 1] + 1;
}
`;

pageTest(
  "Run reports wrong results and traps, and can be stopped",
  linkTo({ source: BROKEN_PROMISE, view: "run" }),
  async (app) => {
    const run = async (source: string) => {
      await app.replaceSource(source);
      await shows(app.view, /source has changed/);
      await app.button("Run").click();
    };
    await app.button("Run").click();
    await shows(app.view, /With 2 lanes, the vector code differs.*out_a\[2\]/);

    await run("int out_a, zero;\nvoid run(void) { out_a = 1 / zero; }");
    await shows(app.view, /divides an integer by zero on line 2/);

    await run("int out_a, *nowhere;\nvoid run(void) { out_a = *nowhere; }");
    await shows(app.view, /reads through a null pointer/);

    await run("volatile int out_a;\nvoid run(void) { for (;;) out_a = 1; }");
    await shows(app.view, /Running the scalar build/);
    await app.button("Stop").click();
    await shows(app.view, /Stopped/);

    await run("void scale(int n, float *restrict a) {\n#pragma omp simd\n  for (int i = 0; i < n; i++) a[i] *= 3;\n}");
    await shows(app.view, /Verified.*Inputs were made/s);
  },
);

const FAR_DEPENDENCE = `void shift(int n, unsigned char *a) {
#pragma omp simd
  for (int i = 0; i < n; i++) a[i + 20] = a[i] + 1;
}
`;

pageTest(
  "Run checks the width that the editor shows",
  linkTo({ source: FAR_DEPENDENCE, target: "x86-avx512", view: "run" }),
  async (app) => {
    await shows(app.page.locator(".verdict.vectorized"), /64 lanes/);
    await app.button("Run").click();
    await shows(app.view, /With 64 lanes, the vector code differs.*should be/);
  },
);

const IDLE_STORE = `int out_a[100], limit = 1000;
void run(void) {
#pragma omp simd
  for (int i = 0; i < 100; i++)
    if (i > limit) out_a[i] = 1;
}
`;

pageTest("Run says what did not run", linkTo({ source: IDLE_STORE, view: "run" }), async (app) => {
  await app.button("Run").click();
  await shows(app.view, /Not verified.*The store to out_a\[i\] on line 5 never ran/s);
});

const GREETING = `#include <stdio.h>
int main(void) {
  printf("%s %5.2f\\n", "pi is", 3.14159);
  fputs("a warning\\n", stderr);
  return 3;
}
`;

pageTest(
  "Run shows what main prints, with no loop to compare",
  linkTo({ source: GREETING, view: "run" }),
  async (app) => {
    await app.button("Run").click();
    await shows(app.view.getByRole("region", { name: "Output" }), /exited with status 3\s+pi is {2}3\.14\s+a warning/);
    await shows(app.view, /no second build to compare/);
  },
);

const PIPELINE = `import qualified Data.Vector.Unboxed as U

total :: Int -> Int
total n = U.sum (U.map (\\x -> x * x) (U.enumFromN 1 n))

main :: IO ()
main = print (total 1000)
`;

pageTest(
  "Haskell is highlighted, marked, fused and run",
  linkTo({ source: PIPELINE, language: "haskell", view: "decisions" }),
  async (app) => {
    await shows(app.editor.locator(".tok-keyword"), /^import$/m);
    await shows(app.fact("x is strided by 1"), /^x$/);
    await shows(app.view.locator(".fused"), /^U\.enumFromN → U\.map → U\.sum$/);
    await app.show("Run");
    await app.button("Run").click();
    await shows(app.view, /Verified.*Output.*333833500/s);
  },
);

pageTest("Share stores a snippet that opens again", linkTo({ source: STAIRCASE, width: 16 }), async (app) => {
  await app.button("Share").click();
  const field = app.page.getByLabel("Short link");
  await eventually(async () => assert.match(await field.inputValue(), /\/s\/\w+$/));
  await app.page.goto(await field.inputValue());
  await app.page.locator('a[href^="/?snippet="]').first().click();
  await shows(app.fact("sum is strided by 100"), /sum/);
  await shows(app.page.locator(".verdict.vectorized"), /16 lanes/);
});

pageTest("Benchmark follows a job to its charts", linkTo({ source: STAIRCASE, view: "benchmark" }), async (app) => {
  await app.page.getByLabel("Time the other plans too").check();
  await app.button("Start").click();
  await shows(
    app.view.getByRole("article"),
    /\d\.\d\d× the speed of scalar code.*Verified.*Scalar\s+1\.00×.*Lanewise/s,
  );
  const trials = app.view.getByRole("table", { name: "Plans for the loop in run(), line 4" }).getByRole("row");
  await shows(trials, /^width\(4\).* planned\s+\d+\.\d\d×/m);
  await shows(trials, /^width\(8\).*\s+\d+\.\d\d×/m);
  await app.page.reload();
  await shows(app.view.getByRole("article"), /Verified/);
  await app.view.getByRole("link", { name: /\/b\/\w+/ }).click();
  await shows(app.page.locator("body"), /out_sum/);
});
