// Keeps the address bar and the session in step, so that a link, a reload and the Back button lose nothing.

import { effect } from "@preact/signals";
import { loadSnippet } from "../service/client";
import { completeState, decodeState, encodeState, type State } from "./link";
import { notice, reportFailure } from "./notice";
import { currentState, openingState, START_OF_REGION, session, update } from "./session";

/** Browsers refuse to rewrite the address more than about three times a second. */
const WRITE_INTERVAL_MS = 350;
const KEPT_STATE = "lanewise.kept";

let pendingWrite: number | undefined;

export function linkToSession(): string {
  return `${location.origin}${location.pathname}#${encodeState(currentState())}`;
}

function writeAddress() {
  clearTimeout(pendingWrite);
  pendingWrite = undefined;
  history.replaceState(null, "", linkToSession());
}

function readAddress() {
  try {
    update(location.hash ? decodeState(location.hash.slice(1)) : openingState);
  } catch (error) {
    reportFailure(error);
  }
}

/** A reload takes the address as it was when the reload began, so the last keystrokes cross in the tab's own storage. */
function keepState() {
  sessionStorage.setItem(KEPT_STATE, JSON.stringify(currentState()));
}

function takeKeptState(): State | null {
  try {
    const stored = sessionStorage.getItem(KEPT_STATE);
    sessionStorage.removeItem(KEPT_STATE);
    const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
    return stored && navigation?.type === "reload" ? completeState(JSON.parse(stored)) : null;
  } catch {
    // Storage can be switched off.
    return null;
  }
}

/** Fills the session from the address, and from then on the address from the session. */
export async function followAddress() {
  const kept = takeKeptState();
  const snippet = new URLSearchParams(location.search).get("snippet");
  if (kept) update(kept);
  else if (snippet && !location.hash) await loadSnippet(snippet).then(update, reportFailure);
  else readAddress();

  // The address that the page was opened with stays until something changes.
  let isChanged = kept !== null;
  effect(() => {
    currentState();
    if (isChanged) {
      pendingWrite ??= window.setTimeout(writeAddress, WRITE_INTERVAL_MS);
      addEventListener("pagehide", keepState);
    }
    isChanged = true;
  });
  addEventListener("popstate", readAddress);
}

/** Replaces the program, in a way that both the notice's Undo and the Back button reverse. */
export function openProgram(name: string, file: string, source: string) {
  const before = currentState();
  writeAddress();
  const language = /\.hs$/i.test(file) ? "haskell" : /\.lw$/i.test(file) ? "lw" : "c";
  update({ source, language, region: null, pass: null, benchmark: null, ...START_OF_REGION });
  history.pushState(null, "", linkToSession());
  notice.value = { text: `Opened ${name}.`, undo: () => update({ ...before, view: session.view.value }) };
}
