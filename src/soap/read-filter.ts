import { DataspaceError } from "../common/errors.js";
import { didYouMean } from "../common/suggest.js";
import type { Filter, FilterData } from "../plan/filter/filter-xquery.js";
import { isWhitespace } from "../xml/names.js";
import { stringValue, type ElementNode } from "../xml/node.js";
import { childElements } from "../xml/tree.js";

const CONDITION_PARTS = ["field", "operator", "value", "everyChild", "and", "or", "not"];

/** The XML form of a FilterXQuery has an element for each field of the GraphQL input, repeated for a list. */
export function readFilter(element: ElementNode): FilterData {
  const filter = new Parts(element, ["filters", "orderBy", "limits", "variables"]);
  return {
    filters: filter
      .all("filters", ["appliesTo", ...CONDITION_PARTS])
      .map((parts) => ({ appliesTo: parts.required("appliesTo"), ...readCondition(parts) })),
    orderBy: filter.all("orderBy", ["appliesTo", "field", "sort"]).map((parts) => ({
      appliesTo: parts.required("appliesTo"),
      field: parts.required("field"),
      sort: parts.text("sort"),
    })),
    limits: filter
      .all("limits", ["appliesTo", "max"])
      .map((parts) => ({ appliesTo: parts.required("appliesTo"), max: parts.required("max") })),
    variables: filter
      .all("variables", ["name", "value"])
      .map((parts) => ({ name: parts.required("name"), value: parts.required("value") })),
  };
}

function readCondition(parts: Parts): Filter {
  const nested = (name: string): Filter[] | undefined => {
    const conditions = parts.all(name, CONDITION_PARTS).map(readCondition);
    return conditions.length > 0 ? conditions : undefined;
  };
  const everyChild = parts.text("everyChild")?.trim();
  if (everyChild !== undefined && !/^(true|false|1|0)$/.test(everyChild))
    refuse(`everyChild must be true or false, not "${everyChild}".`);
  parts.single("not");
  return {
    field: parts.text("field"),
    operator: parts.text("operator"),
    value: parts.text("value"),
    everyChild: everyChild === "true" || everyChild === "1" ? true : undefined,
    and: nested("and"),
    or: nested("or"),
    not: nested("not")?.[0],
  };
}

function refuse(message: string): never {
  throw new DataspaceError("BAD_USER_INPUT", `In the filter: ${message}`);
}

/** An element's children. One that is not known is refused, since ignoring it would widen the result. */
class Parts {
  constructor(
    private readonly element: ElementNode,
    known: readonly string[],
  ) {
    const stranger = childElements(element).find(({ name }) => !known.includes(name.local))?.name.local;
    if (stranger !== undefined)
      refuse(`${element.name.local} has no part "${stranger}".${didYouMean(stranger, known)}`);
    if (element.children.some((child) => child.kind === "text" && !isWhitespace(child.value)))
      refuse(`${element.name.local} holds elements, not text.`);
  }

  all(name: string, known: readonly string[]): Parts[] {
    return childElements(this.element, name).map((child) => new Parts(child, known));
  }

  single(name: string): ElementNode | undefined {
    const [child, another] = childElements(this.element, name);
    return another ? refuse(`${this.element.name.local} takes one "${name}".`) : child;
  }

  text(name: string): string | undefined {
    const child = this.single(name);
    return child && stringValue(child);
  }

  required(name: string): string {
    return this.text(name) ?? refuse(`${this.element.name.local} needs "${name}".`);
  }
}
