// Keeps the address bar and the session in step, so that a link, a reload and the Back button lose nothing.

import { effect } from "@preact/signals";
import { loadSnippet } from "../service/client";
import { completeState, decodeState, encodeState, type State } from "./link";
import { notice, reportFailure } from "./notice";
import { currentState, openingState, START_OF_REGION, session, update } from "./session";

/** Browsers refuse to rewrite the address more than about three times a second. */
const WRITE_INTERVAL_MS = 350;
const UNWRITTEN_STATE = "lanewise.unwritten";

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

/** The address lags behind the last keystrokes, so these cross a reload in the tab's own storage. */
function keepUnwrittenState() {
  if (pendingWrite !== undefined) sessionStorage.setItem(UNWRITTEN_STATE, JSON.stringify(currentState()));
}

function takeUnwrittenState(): State | null {
  try {
    const stored = sessionStorage.getItem(UNWRITTEN_STATE);
    sessionStorage.removeItem(UNWRITTEN_STATE);
    const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
    return stored && navigation?.type === "reload" ? completeState(JSON.parse(stored)) : null;
  } catch {
    // Storage can be switched off.
    return null;
  }
}

/** Fills the session from the address, and from then on the address from the session. */
export async function followAddress() {
  const unwritten = takeUnwrittenState();
  const snippet = new URLSearchParams(location.search).get("snippet");
  if (unwritten) update(unwritten);
  else if (snippet && !location.hash) await loadSnippet(snippet).then(update, reportFailure);
  else readAddress();

  // The address that the page was opened with stays until something changes.
  let isChanged = unwritten !== null;
  effect(() => {
    currentState();
    if (isChanged) pendingWrite ??= window.setTimeout(writeAddress, WRITE_INTERVAL_MS);
    isChanged = true;
  });
  addEventListener("popstate", readAddress);
  addEventListener("pagehide", keepUnwrittenState);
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
