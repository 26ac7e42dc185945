import type { Location } from "./location.js";

/** A problem in a user's file. Readers report these and go on, so that one run shows every problem. */
export interface Diagnostic extends Location {
  readonly severity: "error" | "warning";
  readonly code: string;
  readonly message: string;
}

export type Report = (diagnostic: Diagnostic) => void;
