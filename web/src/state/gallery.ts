// The files of examples/, in teaching order.

export interface Example {
  file: string;
  title: string;
  lookFor: string;
  source: string;
}

/** Filled in by build.ts. */
declare const EXAMPLES: [Example, ...Example[]];

export const examples = EXAMPLES;
