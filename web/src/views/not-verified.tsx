// What did not run, where the results agree and are still not verified.

import { Prose } from "../ui/controls";
import { sentence } from "../ui/words";

export function NotVerified({ gaps }: { gaps: string[] }) {
  return (
    <div class="callout">
      <p>Not verified: what ran gives the scalar results, but not all of the vector code ran.</p>
      <ul class="gaps">
        {gaps.map((gap) => (
          <li>
            <Prose text={sentence(gap)} />
          </li>
        ))}
      </ul>
    </div>
  );
}
