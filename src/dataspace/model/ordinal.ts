import { XS } from "../../xsd/builtin-types.js";
import type { Column } from "./table.js";

const NAME = { uri: "", local: "ordinal" };

/** A row's place, from 1, in a table that has an order of its own. It is among no table's columns. */
export const ORDINAL: Column = {
  name: NAME.local,
  member: {
    kind: "element",
    name: NAME,
    optional: false,
    many: false,
    element: { name: NAME, type: XS.long, global: false, nillable: false },
  },
  type: XS.long,
  nullable: false,
  nativeType: undefined,
  autoNumber: undefined,
};
