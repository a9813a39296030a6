// Runs jobs in a web worker, one at a time, and replaces the worker when one crashes, hangs or is stopped.

import { messageOf } from "../state/notice";

interface Started<Api> {
  worker: Worker;
  api: Api;
}

export interface Policy {
  /** The subject of a message about a failure: "The compiler". */
  name: string;
  limitSeconds: number;
  /** Whether a job that is no longer wanted is worth a new worker. If not, it runs to its end. */
  interrupts: boolean;
}

export class Supervisor<Api> {
  private started: Started<Api> | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly start: () => Promise<Started<Api>>,
    private readonly policy: Policy,
  ) {}

  /** A job refuses its input by throwing a string. Whatever else it throws counts as a crash. */
  run<T>(job: (api: Api) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const result = this.queue.then(() => this.runNow(job, signal));
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async runNow<T>(job: (api: Api) => Promise<T>, signal?: AbortSignal): Promise<T> {
    this.started ??= await this.start();
    signal?.throwIfAborted();
    const { worker, api } = this.started;
    const { name, limitSeconds, interrupts } = this.policy;
    const watching = new AbortController();
    let timer: number | undefined;

    const outcome = new Promise<T>((resolve, reject) => {
      const replaceWorker = (why: string) => {
        worker.terminate();
        this.started = undefined;
        reject(new Error(`${name} ${why}`));
      };
      const crashed = (cause: string) => replaceWorker(`crashed and was restarted: ${cause}`);
      const tooSlow = () => replaceWorker(`took more than ${limitSeconds} seconds and was restarted.`);
      timer = window.setTimeout(tooSlow, limitSeconds * 1000);
      worker.addEventListener("error", (event) => crashed(event.message), { signal: watching.signal });
      if (interrupts)
        signal?.addEventListener("abort", () => replaceWorker("was stopped."), { signal: watching.signal });
      job(api).then(resolve, (thrown) =>
        typeof thrown === "string" ? reject(new Error(thrown)) : crashed(messageOf(thrown)),
      );
    });
    return outcome.finally(() => {
      clearTimeout(timer);
      watching.abort();
    });
  }
}
