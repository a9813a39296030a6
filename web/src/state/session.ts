// What the user has typed and chosen, as one signal for each field of a link.

import { batch, type Signal, signal } from "@preact/signals";
import type { Location } from "../generated/compiler";
import { examples } from "./gallery";
import { completeState, type State } from "./link";

export const openingState = completeState({ source: examples[0].source });

const fields = Object.keys(openingState) as (keyof State)[];

export const session = Object.fromEntries(fields.map((field) => [field, signal(openingState[field])])) as {
  readonly [Field in keyof State]: Signal<State[Field]>;
};

export function currentState(): State {
  return Object.fromEntries(fields.map((field) => [field, session[field].value])) as State;
}

export function update(changes: Partial<State>) {
  batch(() => {
    for (const field of fields) {
      const value = changes[field];
      if (value !== undefined) session[field].value = value;
    }
  });
}

/** Forgets the places within a region, for when another one takes its place. */
export const START_OF_REGION = { step: null, group: null, time: null } satisfies Partial<State>;

export function selectRegion(region: number) {
  if (region !== session.region.value) update({ region, ...START_OF_REGION });
}

/** The source line under the pointer or the cursor, which the views light up. */
export const pointedLine = signal<number | null>(null);

/** The source of what is pointed at in a view, which the editor lights up. */
export const pointedSource = signal<readonly Location[]>([]);
