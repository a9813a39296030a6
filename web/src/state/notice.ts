// The one short message at the foot of the page.

import { signal } from "@preact/signals";

export interface Notice {
  text: string;
  undo?: () => void;
}

export const notice = signal<Notice | null>(null);

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

export function reportFailure(thrown: unknown) {
  notice.value = { text: messageOf(thrown) };
}
