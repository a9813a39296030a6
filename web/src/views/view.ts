// What the views have in common.

import type { Region, Request } from "../generated/compiler";

export interface ProgramProps {
  /** The last source that compiled, with its settings. */
  request: Request;
}

export interface RegionProps extends ProgramProps {
  region: Region;
  /** Its place in the report. */
  index: number;
}
