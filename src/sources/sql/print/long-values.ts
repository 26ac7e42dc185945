import type { Term } from "../../../plan/algebra/nodes.js";
import { isText, unlabelled } from "../../../plan/algebra/terms.js";
import { abandonIf } from "./abandon.js";
import { formOf, type Scalar } from "./scalar.js";
import type { Printer } from "./scope.js";

/** Every database sorts by all of a value of this many characters. */
const SHORT = 4000;

/** By a column type's name, such as `varchar(40)`. The texts of a subquery are `varchar`, of any length. */
export function isShortType(typeName: string): boolean {
  const [sized, size] = /^var(?:char|binary)(?:\((\d+)\))?/.exec(typeName) ?? [];
  return sized ? Number(size) <= SHORT : !/^(medium|long)?(text|blob)|^json/.test(typeName);
}

/** By what the data service declares, so that it is known without a connection. */
export function mayBeLong(labelled: Term): boolean {
  const term = unlabelled(labelled);
  if (!isText(term.type) && formOf(term.type) !== "binary") return false;
  if (term.kind !== "column") return true;
  const { maxLength } = term.column.type.facets;
  return maxLength === undefined ? !/^n?(var)?char/i.test(term.column.nativeType ?? "") : maxLength > SHORT;
}

/** A further sort key, which abandons the plan on a value that the database would sort by its start alone. */
export function lengthCheck(term: Term, scalar: Scalar, key: string, printer: Printer): string[] {
  const { sortsBy } = printer.dialect;
  if (!sortsBy || scalar.isShort || !mayBeLong(term)) return [];
  const isCollated = scalar.form === "text" && key === scalar.sql;
  return [
    abandonIf(`${printer.dialect.length(key)} > ${isCollated ? sortsBy.characters : sortsBy.bytes}`, printer),
  ];
}
