// The report's facts about the source, and the words and symbols for them.

import type { Access, Branch, Cause, Location, Region, Report, Variable } from "../generated/compiler";
import { Icon, type IconName } from "../ui/icon";

/** The colour of a mark. */
export type Tone = "uniform" | "strided" | "varying" | "divergent";

export interface Look {
  tone: Tone;
  icon?: IconName;
  /** Stands beside the icon, or in its place. */
  label?: string;
}

export interface Fact extends Look {
  kind: "variable" | "branch" | "access";
  region: number;
  location: Location;
  /** In a few words: "`x` is strided by 1". */
  title: string;
  meaning: string;
  /** From the nearest cause back to the origin. */
  causes: () => Cause[];
}

type Description = Look & Pick<Fact, "kind" | "title" | "meaning">;

export const MEANINGS = {
  uniform: "Every lane holds the same value, so it stays in a scalar register.",
  strided: "It grows by a fixed step from one lane to the next.",
  varying: "Each lane may hold a value of its own.",
  together: "All lanes go the same way, so it stays a real branch.",
  divergent: "Lanes may go different ways, so both sides run, each under a mask.",
};

export const PATTERNS = {
  uniform: { tone: "uniform", meaning: "All lanes use one address: a single scalar access." },
  contiguous: { tone: "strided", meaning: "The lanes' addresses lie side by side: a single vector access." },
  interleaved: { tone: "strided", meaning: "The lanes' addresses lie a fixed step apart." },
  gather: { tone: "varying", meaning: "Each lane reads from an address of its own." },
  scatter: { tone: "varying", meaning: "Each lane writes to an address of its own." },
} satisfies Record<Access["pattern"], { tone: Tone; meaning: string }>;

function describeVariable({ name, shape, stride }: Variable): Description {
  const label = stride === null ? undefined : stride < 0 ? `−${-stride}` : `+${stride}`;
  const title = `\`${name}\` is ${shape}${stride === null ? "" : ` by ${stride}`}`;
  return { kind: "variable", tone: shape, icon: shape, label, title, meaning: MEANINGS[shape] };
}

function describeBranch({ divergent }: Branch): Description {
  return divergent
    ? { kind: "branch", tone: "divergent", icon: "divergent", title: "Divergent branch", meaning: MEANINGS.divergent }
    : { kind: "branch", tone: "uniform", icon: "together", title: "Uniform branch", meaning: MEANINGS.together };
}

function describeAccess(access: Access): Description {
  const title = `${access.kind === "load" ? "Load" : "Store"}${access.private ? " in private memory" : ""}`;
  return { kind: "access", ...PATTERNS[access.pattern], label: access.pattern, title: `${title}: ${access.pattern}` };
}

function chain(region: Region, first: number | null): Cause[] {
  const links = new Set<Cause>();
  for (let link = region.causes[first ?? -1]; link && !links.has(link); link = region.causes[link.from ?? -1]) {
    links.add(link);
  }
  return [...links];
}

function factsOf(region: Region, index: number): Fact[] {
  const place = (item: Variable | Branch | Access, description: Description): Fact => ({
    ...description,
    region: index,
    location: item,
    causes: () => chain(region, item.cause),
  });
  return [
    ...region.variables.map((variable) => place(variable, describeVariable(variable))),
    ...region.accesses.map((access) => place(access, describeAccess(access))),
    ...region.branches.map((branch) => place(branch, describeBranch(branch))),
  ];
}

export function locationKey({ line, column, end_line, end_column }: Location): string {
  return `${line}:${column}-${end_line}:${end_column}`;
}

/** The facts to mark. Where regions overlap, the one that the views show speaks for a place. */
export function factsToMark(report: Report, shown: number): Fact[] {
  const worthMarking = [...report.regions.entries()]
    .filter(([index, region]) => index === shown || region.vectorized || region.marked)
    .sort(([a], [b]) => Number(b === shown) - Number(a === shown));
  const speakers = new Map<string, number>();
  const drawn = new Set<string>();
  return worthMarking
    .flatMap(([index, region]) => factsOf(region, index))
    .filter((fact) => {
      const place = `${fact.kind} ${locationKey(fact.location)}`;
      const mark = `${place} ${fact.tone} ${fact.label}`;
      if ((speakers.get(place) ?? fact.region) !== fact.region || drawn.has(mark)) return false;
      speakers.set(place, fact.region);
      drawn.add(mark);
      return true;
    });
}

/** Such a loop is not vectorized itself, but it is not scalar either. */
export function runsInOtherLanes({ obstacles }: Region): boolean {
  return obstacles.some(({ kind }) => kind === "in_other_lanes");
}

export function verdict(region: Region): string {
  const { vectorized, width, brush, reason, fused } = region;
  if (reason && runsInOtherLanes(region)) return `Part of another loop: ${reason}`;
  if (!vectorized) return reason ? `Stays scalar: ${reason}` : "Stays scalar";
  const tile = brush.length > 1 ? ` as a brush of ${brush.join(" × ")}` : "";
  const pipeline = fused.length > 1 ? `, fusing ${fused.map(({ name }) => `\`${name}\``).join(" → ")}` : "";
  return `Vectorized, ${width} lanes${tile}${pipeline}`;
}

export function Badge({ tone, icon, label }: Look) {
  return (
    <span class={`badge ${tone} ${icon ? "" : "chip"}`}>
      {icon && <Icon name={icon} />}
      {label}
    </span>
  );
}
