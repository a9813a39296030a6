// The playground as a test sees it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import type { BrowserContext, Locator, Page } from "playwright-core";
import { type Site, startSite } from "./site";

/** Only a failure waits this long. */
const PATIENCE_MS = 60_000;

let site: Site;
/** Shared, so that the compiler is downloaded once. */
let context: BrowserContext;

before(async () => {
  site = await startSite();
  context = await site.browser.newContext({ baseURL: site.origin, viewport: { width: 1440, height: 900 } });
  context.setDefaultTimeout(PATIENCE_MS);
});
after(() => site?.close());

export function example(file: string): string {
  return readFileSync(new URL(`../../examples/${file}`, import.meta.url), "utf8");
}

/** Retries an assertion about something that is on its way. */
export async function eventually(check: () => Promise<void> | void) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}

export function shows(locator: Locator, text: RegExp) {
  return eventually(async () => assert.match((await locator.allInnerTexts()).join("\n"), text));
}

export function attributes(locator: Locator, name: string): Promise<(string | null)[]> {
  return locator.evaluateAll((elements, name) => elements.map((element) => element.getAttribute(name)), name);
}

export class Playground {
  readonly editor: Locator;
  readonly view: Locator;

  constructor(readonly page: Page) {
    this.editor = page.getByRole("textbox", { name: "Source code" });
    this.view = page.getByRole("tabpanel");
  }

  /** The marks that say so: "x is strided by 1". */
  fact(words: string): Locator {
    return this.page.locator(`[data-fact="${words}"]`);
  }

  line(text: string): Locator {
    return this.page.locator(".cm-line", { hasText: text });
  }

  button(name: string | RegExp): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  drawing(name: string): Locator {
    return this.view.getByRole("img", { name, exact: true });
  }

  async edges(drawing: string) {
    await this.drawing(drawing).waitFor();
    return (await attributes(this.drawing(drawing).locator(".edge"), "data-edge")).sort();
  }

  async show(view: string) {
    await this.page.getByRole("tab", { name: view }).click();
  }

  async choose(setting: string, label: string) {
    await this.page.getByLabel(setting, { exact: true }).selectOption({ label });
  }

  async replaceSource(source: string) {
    await this.editor.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(source);
  }

  async download(button: string): Promise<Buffer> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button(button).click()]);
    return readFileSync(await download.path());
  }
}

/** A test on a page of its own. It fails too if the page throws, breaks its security policy or calls another host. */
export function pageTest(name: string, path: string, body: (playground: Playground) => Promise<void>) {
  test(name, async () => {
    const page = await context.newPage();
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(String(error.stack)));
    page.on("console", (message) => {
      // A script that a test put into the page, as axe is, has lines but no address.
      const { url, lineNumber } = message.location();
      if (/Content Security Policy/.test(message.text()) && (url || lineNumber === 0)) faults.push(message.text());
    });
    page.on("request", (request) => new URL(request.url()).origin === site.origin || faults.push(request.url()));
    try {
      await page.goto(path);
      await body(new Playground(page));
      assert.deepEqual(faults, []);
    } finally {
      await context.setOffline(false);
      await page.close();
    }
  });
}
