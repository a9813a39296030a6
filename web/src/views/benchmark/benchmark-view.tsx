// Has the server time the program on real CPUs, and follows its progress.

import { useEffect, useState } from "preact/hooks";
import type { Request, Target } from "../../generated/compiler";
import {
  type Benchmark,
  followBenchmark,
  listTargets,
  onServer,
  type Rival,
  submitBenchmark,
} from "../../service/client";
import { messageOf } from "../../state/notice";
import { session, update } from "../../state/session";
import { classes, Empty } from "../../ui/controls";
import { Icon } from "../../ui/icon";
import { Scroller } from "../../ui/scroller";
import { useJob } from "../../ui/use-job";
import { sentence, targetName } from "../../ui/words";
import type { ProgramProps } from "../view";
import { ResultCard } from "./result-card";

const RIVALS: Rival[] = ["gcc", "clang"];
const EXECUTION_NOTES = { hardware: "", emulated: " (emulated)", none: " (estimate only)" };

export function BenchmarkView({ request }: ProgramProps) {
  const [attempt, setAttempt] = useState(0);
  const targets = useJob(listTargets, [attempt]);
  const id = session.benchmark.value;
  if (targets.error) {
    return (
      <Empty title="Benchmarks need the server">
        <span>{targets.error} The Run view works without it.</span>
        <button type="button" onClick={() => setAttempt(attempt + 1)}>
          Try again
        </button>
      </Empty>
    );
  }
  return (
    <Scroller class="sheet" label="Benchmark">
      <h2>Time it on real CPUs</h2>
      <p class="about">
        Sends the program to the server, which checks the vector code against the scalar code and then times both on a
        worker of each kind that you pick. The result is stored under a link of its own.
      </p>
      {targets.value && <Form request={request} targets={targets.value} />}
      {id !== null && <Results key={id} id={id} source={request.source} />}
    </Scroller>
  );
}

function Choice<T>(props: { value: T; text: string; chosen: T[]; onChange: (chosen: T[]) => void }) {
  const { value, text, chosen, onChange } = props;
  const isChosen = chosen.includes(value);
  const toggle = () => onChange(isChosen ? chosen.filter((other) => other !== value) : [...chosen, value]);
  return (
    <label class="field">
      <input type="checkbox" checked={isChosen} onChange={toggle} />
      {text}
    </label>
  );
}

function Form({ request, targets }: { request: Request; targets: Awaited<ReturnType<typeof listTargets>> }) {
  const [chosen, setChosen] = useState<Target[]>(() => {
    const timed = targets.filter(({ execution }) => execution === "hardware").map(({ name }) => name);
    return timed.includes(request.target) ? [request.target] : timed.slice(-1);
  });
  const [rivals, setRivals] = useState<Rival[]>([]);
  const [tunes, setTunes] = useState(false);
  const [isSending, setSending] = useState(false);
  const [refusal, setRefusal] = useState<string | null>(null);

  const submit = async (event: Event) => {
    event.preventDefault();
    setSending(true);
    setRefusal(null);
    try {
      update({ benchmark: await submitBenchmark(request, chosen, rivals, tunes) });
    } catch (error) {
      setRefusal(messageOf(error));
    }
    setSending(false);
  };

  return (
    <form onSubmit={submit}>
      <fieldset class="choices">
        <legend>Targets</legend>
        {targets.map(({ name, execution }) => (
          <Choice
            value={name}
            text={targetName(name) + EXECUTION_NOTES[execution]}
            chosen={chosen}
            onChange={setChosen}
          />
        ))}
      </fieldset>
      <fieldset class="choices">
        <legend>Also compare with</legend>
        {RIVALS.map((rival) => (
          <Choice value={rival} text={rival} chosen={rivals} onChange={setRivals} />
        ))}
      </fieldset>
      <fieldset class="choices">
        <legend>Tuning</legend>
        <label class="field">
          <input type="checkbox" checked={tunes} onChange={() => setTunes(!tunes)} />
          Time the other plans too
        </label>
      </fieldset>
      <div class="launch">
        <button type="submit" class="primary" disabled={isSending || chosen.length === 0}>
          <Icon name="play" />
          Start
        </button>
        <span role="alert">{refusal && sentence(refusal)}</span>
      </div>
    </form>
  );
}

function Results({ id, source }: { id: string; source: string }) {
  const [benchmark, setBenchmark] = useState<Benchmark>();
  const [failure, setFailure] = useState<string>();
  useEffect(() => followBenchmark(id, setBenchmark, setFailure), [id]);

  const isOutdated = benchmark && benchmark.request.source !== source;
  const error = failure ?? (benchmark?.results.some((result) => result.error) ? null : benchmark?.error);
  const link = onServer(`b/${encodeURIComponent(id)}`);
  return (
    <div aria-live="polite">
      {error && <p class="callout bad">{sentence(error)}</p>}
      <div class={classes(isOutdated && "stale")}>
        {benchmark?.results.map((result) => (
          <ResultCard result={result} isCurrent={!isOutdated} />
        ))}
      </div>
      {benchmark && (
        <p class="about">
          {isOutdated && "The source has changed since this benchmark. "}
          Permanent link: <a href={link}>{link}</a>
        </p>
      )}
    </div>
  );
}
