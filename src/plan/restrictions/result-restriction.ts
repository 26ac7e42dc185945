import type { HiddenMember, RowTest } from "../../dataspace/model/access-rule.js";
import type { ElementDeclaration } from "../../xsd/schema.js";

/**
 * What access rules do to one function's records: `tests` drop records, and then `hidden` members are removed or
 * replaced. So a test can read a hidden member.
 */
export interface ResultRestriction {
  readonly element: ElementDeclaration;
  readonly tests: readonly {
    readonly test: RowTest;
    /**
     * Set where the function builds on records that were restricted already, in which the tested field is hidden. A
     * record whose field is missing, or holds this replacement, passed the test then and passes again.
     */
    readonly hiddenAs: Pick<HiddenMember, "replacement"> | undefined;
  }[];
  readonly hidden: readonly HiddenMember[];
}
