// A real `lanewise serve` and a real Chromium, for the tests and the benchmark.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { type Browser, chromium } from "playwright-core";
import { completeState, encodeState, type State } from "../src/state/link";

export interface Site {
  origin: string;
  browser: Browser;
  close: () => Promise<void>;
}

function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} must hold the program's path. scripts/test-web sets it.`);
  return value;
}

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: setting("CHROMIUM") });
}

export async function startSite(): Promise<Site> {
  const browser = await launchBrowser();
  const folder = await mkdtemp(join(tmpdir(), "lanewise-web-"));
  const options = ["--listen", "127.0.0.1:0", "--database", `sqlite://${join(folder, "test.db")}`];
  const server = spawn(setting("LANEWISE"), ["serve", ...options], { stdio: ["ignore", "pipe", "pipe"] });
  const ended = once(server, "close");
  let log = "";
  server.stderr.on("data", (text) => {
    log += text;
  });
  const close = async () => {
    await browser.close();
    server.kill();
    await ended;
    await rm(folder, { recursive: true });
  };

  for await (const line of createInterface(server.stdout)) {
    const origin = /http:\/\/127\.0\.0\.1:\d+/.exec(line)?.[0];
    if (origin) return { origin, browser, close };
  }
  await close();
  throw new Error(`the server did not start:\n${log}`);
}

/** The path that opens the playground in a given state. */
export function linkTo(state: Partial<State> & { source: string }): string {
  return `/#${encodeState(completeState(state))}`;
}
