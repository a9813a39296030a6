// The editor: the marks on the source, errors, and keeping the user's work.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { NESTED_IFS, STAIRCASE } from "./kernels";
import { attributes, eventually, example, type Playground, pageTest, shows } from "./playground";
import { linkTo } from "./site";

pageTest("opens on Mandelbrot, with its shapes and both graphs", "/", async (app) => {
  await shows(app.editor, /Mandelbrot set/);
  for (const mark of [
    "variable.strided",
    "variable.varying",
    "variable.uniform",
    "branch.divergent",
    "access.strided",
  ]) {
    await app.page.locator(`.fact.${mark}`).first().waitFor();
  }
  await shows(app.page.locator(".verdict.vectorized"), /^\s*Vectorized, \d+ lanes$/);
  assert.notDeepEqual(await app.edges("Before"), await app.edges("After linearization"));
  await shows(app.page.getByRole("region", { name: "Legend" }), /uniform.*strided.*varying.*divergent.*gather/s);
});

pageTest("an edit changes the shapes and the graph", linkTo({ source: NESTED_IFS }), async (app) => {
  const divergentBlocks = app.drawing("Before").locator(".block.divergent");
  await shows(app.fact("own is varying"), /own/);
  await shows(app.fact("Store: scatter"), /^out_c/);
  await eventually(async () => assert.equal(await divergentBlocks.count(), 1));

  await app.replaceSource(NESTED_IFS.replace("i * i", "n * n"));
  await shows(app.fact("own is uniform"), /own/);
  await eventually(async () => assert.equal(await divergentBlocks.count(), 0));
  assert.equal(await app.fact("Divergent branch").count(), 0);

  await app.replaceSource(NESTED_IFS.replace("int own = i * i", "/* 🙂 */ int own = 9 - 3 * i"));
  await shows(app.fact("own is strided by -3"), /^own$/);
  await shows(app.line("int own").locator(".badge"), /−3/);

  await app.choose("Width", "16 lanes");
  await shows(app.page.locator(".verdict"), /Vectorized, 16 lanes/);
});

pageTest("a mark gives its lanes' values and its causes", linkTo({ source: NESTED_IFS, width: 4 }), async (app) => {
  await app.fact("own is varying").hover();
  await shows(app.page.locator(".fact-tooltip .lane-values code"), /^0\n1\n4\n9$/);
  await app.page.mouse.move(0, 0);

  await app.fact("Divergent branch").click();
  const causes = app.page.getByRole("region", { name: "Why" }).getByRole("listitem");
  await shows(causes, /own.*line 6/s);
  await shows(causes.last(), /line 4/);
  assert.notEqual(await app.line("i < n").locator(".cause").count(), 0);
  assert.equal(await app.line("int same").locator(".cause").count(), 0);

  await app.page.keyboard.press("Escape");
  await causes.first().waitFor({ state: "detached" });
});

const RECURRENCE = "void f(int n, float *a) {\n  for (int i = 1; i < n; i++) a[i] = a[i - 1] * a[i - 1];\n}\n";

pageTest("a refused loop gives its reason", linkTo({ source: RECURRENCE }), async (app) => {
  await shows(app.page.locator(".verdict"), /Stays scalar: .*iteration/);
  await shows(app.view, /This loop stays scalar.*iteration/s);
  await shows(app.page.locator(".dependence"), /a\[i\].*a\[i - 1\]/s);
  await eventually(async () =>
    assert.equal(await app.page.locator(".dependence-arrow").textContent(), "1 iteration later"),
  );
});

const TWO_OBSTACLES = `void report(float);
void f(int n, float *a) {
  for (int i = 1; i < n; i++) {
    a[i] = a[i - 1] * a[i - 1];
    report(a[i]);
  }
}
`;

pageTest("each obstacle has a line of its own", linkTo({ source: TWO_OBSTACLES }), async (app) => {
  await shows(app.view, /\(line 5\)\.\n.*\(line 4\)\./);
});

const FLOAT_SUM =
  "float f(int n, float *a) {\n  float sum = 0;\n  for (int i = 0; i < n; i++) sum += a[i];\n  return sum;\n}\n";

pageTest("a quick fix makes its edit, as one step", linkTo({ source: FLOAT_SUM }), async (app) => {
  await app.button("Add pragma").click();
  await shows(app.editor, /#pragma lanewise reorder\(sum\)/);
  await shows(app.page.locator(".verdict"), /Vectorized/);
  await app.editor.press("ControlOrMeta+z");
  await shows(app.page.locator(".verdict"), /Stays scalar/);
  await app.view.getByRole("button").click();
  await shows(app.page.locator(".verdict"), /Vectorized/);
});

pageTest("an error shows in place, over the last good result", linkTo({ source: NESTED_IFS }), async (app) => {
  const edges = await app.edges("After linearization");
  await app.line("int same").click();
  await app.page.keyboard.press("End");
  await app.page.keyboard.type(" oops;");
  await shows(app.page.getByRole("list", { name: "Problems" }), /error 5:23.*oops/s);
  await shows(app.page.locator(".cm-lintRange-error"), /^oops$/);
  await shows(app.page.locator(".stale-note"), /last version that compiled/);
  await shows(app.page.locator(".editor.stale").locator(app.fact("own is varying")), /^own$/);
  assert.deepEqual(await app.edges("After linearization"), edges);

  await app.replaceSource(NESTED_IFS);
  await app.page.locator(".stale-note").waitFor({ state: "detached" });
});

pageTest("a reload or a link loses nothing", linkTo({ source: NESTED_IFS }), async (app) => {
  await app.choose("Target", "AArch64 NEON");
  await app.button("Full if-conversion").click();
  await app.button("First step").click();
  await app.editor.press("ControlOrMeta+End");
  await app.page.keyboard.type("// just typed");
  const isAsLeft = async () => {
    await shows(app.editor, /just typed/);
    await shows(app.page.getByLabel("Target", { exact: true }).locator(":checked"), /NEON/);
    await app.drawing("Full if-conversion").waitFor();
    await app.drawing("Start").waitFor();
  };
  await app.page.reload();
  await isAsLeft();

  await app.button("Share").click();
  const link = await app.page.getByLabel("Full link").inputValue();
  await eventually(() => assert.equal(app.page.url(), link));
  await app.page.goto("/healthz");
  await app.page.goto(link);
  await isAsLeft();
});

pageTest("a slow reload loses nothing", linkTo({ source: NESTED_IFS }), async (app) => {
  await app.editor.press("ControlOrMeta+End");
  // The address is written while the new page is still on its way.
  await app.page.route("/", (route) => sleep(1000).then(() => route.continue()));
  await app.page.keyboard.insertText("// just typed");
  await app.page.reload();
  await shows(app.editor, /just typed/);
});

pageTest("a damaged link says so", linkTo({ source: NESTED_IFS }).slice(0, 50), async (app) => {
  await shows(app.page.getByRole("status"), /link is damaged/);
  await shows(app.editor, /Mandelbrot set/);
});

pageTest("picking an example can be undone, in three ways", linkTo({ source: NESTED_IFS }), async (app) => {
  const undos = [() => app.button("Undo").click(), () => app.editor.press("ControlOrMeta+z"), () => app.page.goBack()];
  for (const undo of undos) {
    await app.button("Examples").click();
    const files = example("gallery.txt").trim().split("\n");
    const titles = files.map((file) => /^\W+(.*)/.exec(example(file))?.[1]);
    assert.deepEqual(await app.page.locator(".gallery b").allInnerTexts(), titles);
    await app.button(/^\d* ?Collatz/).click();
    await shows(app.editor, /Collatz sequences/);
    await undo();
    await shows(app.editor, /^int out_a/);
  }
});

pageTest("the gallery can be searched, and an example sets its language", "/", async (app) => {
  await app.button("Examples").click();
  await app.page.getByLabel("Find an example").fill("JULIA.hs");
  await shows(app.page.locator(".gallery b"), /^Julia.*$/);
  await app.page.locator(".gallery button").click();
  await shows(app.page.getByLabel("Language", { exact: true }).locator(":checked"), /Haskell/);
  await shows(app.page.locator(".verdict.vectorized"), /lanes, fusing \S+ → /);
});

async function drop(app: Playground, name: string, content: Buffer) {
  const dataTransfer = await app.page.evaluateHandle(
    ({ name, bytes }) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    { name, bytes: [...content] },
  );
  await app.editor.dispatchEvent("drop", { dataTransfer });
}

pageTest("a dropped file replaces the source, unless it is not text", "/", async (app) => {
  await drop(app, "STAIRS.C", Buffer.from(`\ufeff// café\n${STAIRCASE}`.replaceAll("\n", "\r\n"), "utf16le"));
  await shows(app.editor, /^\/\/ café\nint out_sum/);
  await shows(app.fact("sum is strided by 100"), /^sum$/);
  assert.doesNotMatch(await app.editor.innerText(), /Mandelbrot/);
  await drop(app, "a.out", Buffer.from("\x7fELF\0\0"));
  await shows(app.page.getByRole("status"), /a\.out is not a text file/);
  assert.ok((await attributes(app.page.locator(".fact"), "data-fact")).includes("sum is strided by 100"));
});

const VECTOR_STRUCT = `#include <lanewise.h>
struct particle { float mass; char scalar tag; double speed; };
float out_total;
void run(void) {
  struct particle block[4] cloud;
  float block[4] masses = <1, 2, 3, 4>;
  cloud.mass = masses;
  int count = 0;
  if (cloud.mass > 2) count++;
  out_total = count;
}
`;

pageTest(
  "hovering shows a vector's length, its context's and its layout",
  linkTo({ source: VECTOR_STRUCT }),
  async (app) => {
    const tooltip = app.page.locator(".fact-tooltip");
    await app.page.locator(".verdict").waitFor();
    await app.line("cloud;").getByText("cloud").hover();
    await shows(tooltip, /cloud has length 4, in a scalar context/);
    await shows(tooltip.getByRole("row"), /^0\s+mass\s+4 × float\n16\s+tag\s+char\n\d+\s+speed\s+4 × double$/);
    assert.equal(await tooltip.getByRole("row", { name: /tag/ }).locator(".padding").count(), 1);

    await app.page.mouse.move(0, 0);
    await app.line("count++").getByText("count").click();
    await shows(app.page.getByRole("region", { name: "Why" }), /count is scalar, in a context of length 4/);
  },
);
