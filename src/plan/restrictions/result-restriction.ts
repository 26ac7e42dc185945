import type { HiddenMember, RowTest } from "../../dataspace/model/access-rule.js";
import type { ElementDeclaration } from "../../xsd/schema.js";

/** What happens to the records that one function gives: the tests come first, and see what is then hidden. */
export interface ResultRestriction {
  readonly element: ElementDeclaration;
  readonly tests: readonly {
    readonly test: RowTest;
    /** How the tested field looks in a record that has passed already, and been hidden. That one passes again. */
    readonly hiddenAs: Pick<HiddenMember, "replacement"> | undefined;
  }[];
  readonly hidden: readonly HiddenMember[];
}
