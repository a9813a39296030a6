// Asynchronous work on behalf of a component.

import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../state/notice";

export interface Job<T> {
  /** While a new job runs, the result of the one before. */
  value?: T;
  error?: string;
  busy: boolean;
}

/** Runs `work` whenever `inputs` change, and tells the earlier run that it is no longer wanted. */
export function useJob<T>(work: (signal: AbortSignal) => Promise<T>, inputs: unknown[]): Job<T> {
  const [done, setDone] = useState<{ inputs: unknown[]; value?: T; error?: string }>();
  useEffect(() => {
    const unwanted = new AbortController();
    work(unwanted.signal).then(
      (value) => unwanted.signal.aborted || setDone({ inputs, value }),
      (error) => unwanted.signal.aborted || setDone({ inputs, error: messageOf(error) }),
    );
    return () => unwanted.abort();
  }, inputs);
  const busy = !done || done.inputs.some((input, at) => input !== inputs[at]);
  return { value: done?.value, error: done?.error, busy };
}
