import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import { compare, present } from "../algebra/conditions.js";
import type { Term } from "../algebra/nodes.js";
import { cast, guarded, integer, isText, literal, operation } from "../algebra/terms.js";

/** What a client's filters and orders compare in place of the values of an enumeration that is marked as ordered. */

function orderedLabels(type: SimpleType | undefined): string[] | undefined {
  if (!type || !isText(type)) return undefined;
  const { ordered, enumeration } = type.facets;
  return ordered && enumeration ? enumeration.map(({ value }) => value) : orderedLabels(type.base);
}

/** A text that is no label comes last, where a database puts a label that is added later. */
function placeAmong(labels: readonly string[], term: Term, written: (place: number) => Term): Term {
  const text = cast(term, XS.string);
  const last = written(labels.length);
  const known = labels.map((label, place) =>
    guarded(compare("eq", text, literal(label, XS.string)), written(place)),
  );
  return { kind: "coalesce", type: last.type, operands: [...known, guarded(present(text), last)] };
}

/** A term that sorts as the values of `type` do. */
export function inDeclaredOrder(term: Term, type = term.type): Term {
  const labels = orderedLabels(type);
  return labels ? placeAmong(labels, term, integer) : term;
}

/** The least or greatest value, given what finds that for a term. A label is found with its place before it. */
export function extremeInDeclaredOrder(term: Term, extreme: (term: Term) => Term): Term {
  const labels = orderedLabels(term.type);
  if (!labels) return extreme(term);
  const width = String(labels.length).length;
  const place = placeAmong(labels, term, (number) => literal(String(number).padStart(width, "0"), XS.string));
  const found = extreme(operation("fn:concat", [place, cast(term, XS.string)], XS.string));
  return operation("fn:substring", [found, integer(width + 1)], XS.string);
}
