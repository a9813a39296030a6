// What a mark means, with the values that the lanes held there when the program ran.

import type { Trace } from "../generated/compiler";
import { lastGood, regionIndex } from "../state/analysis";
import { session } from "../state/session";
import { traceOf } from "../state/trace";
import { Prose } from "../ui/controls";
import { useJob } from "../ui/use-job";
import { brief } from "../ui/words";
import { Badge, type Fact, locationKey } from "./facts";
import { LengthSummary } from "./length-summary";
import type { Subject } from "./marks";

const LANES_SHOWN = 8;

type Lanes = (string | null)[];

export function Summary({ subject: { fact, lengths, report } }: { subject: Subject }) {
  return (
    <>
      {fact && <FactSummary fact={fact} />}
      {lengths.length > 0 && <LengthSummary lengths={lengths} report={report} />}
    </>
  );
}

function FactSummary({ fact }: { fact: Fact }) {
  return (
    <div class="fact-summary">
      <p>
        <Badge {...fact} />
        <b>
          <Prose text={fact.title} />.
        </b>{" "}
        {fact.meaning}
      </p>
      <ExampleValues key={fact} fact={fact} />
    </div>
  );
}

/** The first time that the lanes differ at a place, or else the first time that they come to it. */
function exampleAt(trace: Trace, fact: Fact): Lanes | undefined {
  const place = locationKey(fact.location);
  const visits = trace.steps.flatMap(({ values }) => values.filter((value) => locationKey(value) === place));
  const differ = (lanes: Lanes) => new Set(lanes.slice(0, LANES_SHOWN).filter((lane) => lane !== null)).size > 1;
  return (visits.find(({ lanes }) => differ(lanes)) ?? visits[0])?.lanes;
}

function ExampleValues({ fact }: { fact: Fact }) {
  const analysis = lastGood.value;
  const group = fact.region === regionIndex.value ? session.group.value : null;
  const { value: lanes, busy } = useJob(async () => {
    if (!analysis?.report.regions[fact.region]?.vectorized) return undefined;
    return exampleAt(await traceOf(analysis.request, fact.region, group), fact);
  }, [analysis, group]);

  if (busy) return <p class="lane-values">Running the program for example values…</p>;
  if (!lanes) return null;
  return (
    <p class={`lane-values ${fact.tone}`}>
      For example
      {lanes.slice(0, LANES_SHOWN).map((lane) => (
        <code class={lane === null ? "idle" : ""} title={lane ?? "idle"}>
          {brief(lane ?? "–")}
        </code>
      ))}
      {lanes.length > LANES_SHOWN && "…"}
    </p>
  );
}
