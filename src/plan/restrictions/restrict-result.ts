import type { HiddenMember, NamedMember } from "../../dataspace/model/access-rule.js";
import { XS } from "../../xsd/builtin-types.js";
import { and, compare, isIn, missing, or } from "../algebra/conditions.js";
import type { Condition, ElementValue, RowValue, Value } from "../algebra/nodes.js";
import { cast, isText, literal } from "../algebra/terms.js";
import { EMPTY, isNodeValue, everyLeaf, mapLeaves, scalar, when } from "../algebra/values.js";
import { fieldTerm, isTermType } from "../analysis/atomize.js";
import { asElement, mayMatch, memberOf } from "../analysis/children.js";
import { possibleNames } from "../analysis/possible-names.js";
import { simpleTypeAt } from "../selection.js";
import { shownTerm } from "../shown-term.js";
import type { ResultRestriction } from "./result-restriction.js";

/**
 * A function's result as a caller may see it. Everything that a client can ask is planned on top of this, so a
 * hidden value is in no filter, order or sum, and a row rule is one more condition for the source.
 */
export function restrictResult(result: Value, restriction: ResultRestriction): Value {
  return mapLeaves(result, (leaf) => {
    if (!mayMatch(leaf, { kind: "element", name: restriction.element.name })) return leaf;
    const inMemory: Value = { kind: "restricted", value: leaf, restriction };
    if (leaf.kind !== "row" && leaf.kind !== "element") return inMemory;
    const record =
      leaf.kind === "row" ? leaf : { ...leaf, declaration: leaf.declaration ?? restriction.element };
    let shown: RowValue | ElementValue | undefined = record;
    for (const member of restriction.hidden) shown &&= hide(asElement(shown), member);
    return when(and(...restriction.tests.map((test) => passes(record, test))), shown ?? inMemory);
  });
}

function passes(record: Value, { test, hiddenAs }: ResultRestriction["tests"][number]): Condition {
  const term = fieldTerm(test.path.reduce(memberOf, record), test.type);
  // No rule allows the empty string, so it need not be told from a missing value.
  const type = isText(term.type) ? XS.string : term.type;
  const shown = isText(term.type) && isText(shownTerm(term).type) ? shownTerm(term) : term;
  const isAllowed = isIn(cast(shown, type), { kind: "ruleList", type, test });
  if (!hiddenAs) return isAllowed;
  const { replacement } = hiddenAs;
  return or(
    isAllowed,
    replacement === undefined ? missing(term) : compare("eq", term, literal(replacement, type)),
  );
}

/**
 * The element with the member removed or replaced. Undefined where only run time shows which of its parts hold the
 * member.
 */
function hide(
  element: ElementValue,
  { path: [member, ...below], replacement }: HiddenMember,
): ElementValue | undefined {
  if (!member) return element;
  const isKnown = (leaf: Value): boolean =>
    isNodeValue(leaf) || (below.length === 0 && possibleNames(leaf)?.length === 1);
  if (!element.content.every((part) => everyLeaf(part, (leaf) => !mayMatch(leaf, member) || isKnown(leaf))))
    return undefined;

  const outcomes: (Value | undefined)[] = [];
  const content = element.content.map((part) =>
    mapLeaves(part, (leaf) => {
      if (!mayMatch(leaf, member)) return leaf;
      const isParent = below.length > 0 && (leaf.kind === "row" || leaf.kind === "element");
      outcomes.push(isParent ? hide(asElement(leaf), { path: below, replacement }) : EMPTY);
      return outcomes.at(-1) ?? leaf;
    }),
  );
  if (outcomes.includes(undefined)) return undefined;
  if (below.length > 0 || replacement === undefined) return { ...element, content };

  // The replacement is there even if the member was absent, since that must be hidden too.
  const at = element.content.findIndex((part) => !everyLeaf(part, (leaf) => !mayMatch(leaf, member)));
  const holder = element.content[at];
  if (!holder || !everyLeaf(holder, (leaf) => mayMatch(leaf, member))) return undefined;
  return { ...element, content: content.with(at, replacementNode(element, member, replacement)) };
}

function replacementNode({ identity }: ElementValue, member: NamedMember, text: string): Value {
  const type = simpleTypeAt({ kind: "member", member });
  const term = literal(text, type && isTermType(type) ? type : XS.string);
  const { name } = member;
  if (member.kind === "attribute") return { kind: "attribute", name, term, declared: member.type };
  const content = [scalar(term)];
  return {
    kind: "element",
    name,
    namespaces: undefined,
    content,
    declaration: member.element,
    identity,
    extracted: false,
  };
}
