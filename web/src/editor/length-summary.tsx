// What VecIMP's typing found for a variable: its length, the context's, and how its struct lies in memory.

import type { Layout, LayoutMember, Report, VariableLength } from "../generated/compiler";
import { counted } from "../ui/words";

const INSTANCES_SHOWN = 4;
const MEMBER_COLOURS = 6;
/** A longer vector is drawn as one piece. */
const MOST_LANES_DRAWN = 32;

/** `lengths` are those of one place, in each instance of its function. */
export function LengthSummary({ lengths, report }: { lengths: VariableLength[]; report: Report }) {
  const shown = lengths.slice(0, INSTANCES_SHOWN);
  // The longest instance has the most telling layout.
  const layout = report.layouts[shown.toSorted((a, b) => b.length - a.length)[0]?.layout ?? -1];
  return (
    <div class="fact-summary">
      {shown.map(({ name, type_name, length, context, instance }) => (
        <p>
          <b>
            <code>{name}</code> {length === 1 ? "is scalar" : `has length ${length}`}
          </b>
          , in {context === 1 ? "a scalar context" : `a context of length ${context}`}: <code>{type_name}</code>
          {lengths.length > 1 && instance !== null && (
            <small>
              in <code>{report.instances[instance]?.signature}</code>
            </small>
          )}
        </p>
      ))}
      {lengths.length > shown.length && <small>and {counted(lengths.length - shown.length, "more instance")}</small>}
      {layout && <LayoutPicture layout={layout} />}
    </div>
  );
}

function bytesOf({ element_bytes, length }: LayoutMember): number {
  return element_bytes * length;
}

/** A row for each member, in the order of memory, and a cell for each of its lanes. */
function LayoutPicture({ layout }: { layout: Layout }) {
  const { type_name, bytes, members, truncated } = layout;
  const ends = members.map(
    (member, at) => members[at + 1]?.offset ?? (truncated ? member.offset + bytesOf(member) : bytes),
  );
  const widest = Math.max(...members.map(({ offset }, at) => (ends[at] ?? 0) - offset));
  const share = (bytes: number) => ({ width: `${(100 * bytes) / widest}%` });
  return (
    <table class="layout">
      <caption>
        <code>{type_name}</code> in memory, {counted(bytes, "byte")}
        {truncated && ", of which the first are"}
      </caption>
      <tbody>
        {members.map((member, at) => {
          const cells = member.length > MOST_LANES_DRAWN ? 1 : member.length;
          const padding = (ends[at] ?? 0) - member.offset - bytesOf(member);
          return (
            <tr>
              <td class="offset">{member.offset}</td>
              <th scope="row">{member.name}</th>
              <td class={`lane-cells colour-${at % MEMBER_COLOURS}`}>
                <div>
                  {Array.from({ length: cells }, () => (
                    <i style={share(bytesOf(member) / cells)} />
                  ))}
                  {padding > 0 && (
                    <i class="padding" style={share(padding)} title={`${counted(padding, "byte")} of padding`} />
                  )}
                </div>
              </td>
              <td>{member.length === 1 ? member.element : `${member.length} × ${member.element}`}</td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
