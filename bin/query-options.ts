import type { OpenOptions } from "../src/open-dataspace.js";
import type { Choices } from "../src/sources/choosing/stated-choice.js";

export interface QueryOptions extends OpenOptions {
  readonly graphql?: string;
  readonly xquery?: string;
  /** The texts given for each variable. */
  readonly var?: ReadonlyMap<string, readonly string[]>;
  readonly operation?: string;
  readonly choose?: Choices;
  readonly explain?: boolean;
}
