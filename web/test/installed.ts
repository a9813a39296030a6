// An installed binary, with its sources gone. scripts/test-install runs this.

import { STAIRCASE } from "./kernels";
import { pageTest, shows } from "./playground";

pageTest("it serves the playground, which benchmarks on it and then compiles offline", "/", async (app) => {
  await app.drawing("Before").waitFor();
  await app.page.waitForLoadState("networkidle");
  await app.show("Benchmark");
  await app.button("Start").click();
  await shows(app.view, /Verified/);

  await app.page.context().setOffline(true);
  await app.replaceSource(STAIRCASE);
  await shows(app.fact("sum is strided by 100"), /sum/);
  await app.show("Code");
  await shows(app.view, /paddd/);
});
