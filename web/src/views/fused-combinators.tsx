// The Haskell combinators that became one loop, from the producers to the consumer.

import type { Region } from "../generated/compiler";
import { pointsAt } from "../ui/pointing";

export function FusedCombinators({ region }: { region: Region }) {
  return (
    <span class="fused">
      {region.fused.map((combinator, at) => (
        <>
          {at > 0 && " → "}
          <code {...pointsAt([combinator])}>{combinator.name}</code>
        </>
      ))}
    </span>
  );
}
