import { DataspaceError } from "../../../common/errors.js";
import type { ElementNode } from "../../../xml/node.js";
import { parseXml } from "../../../xml/parse.js";
import type { QName } from "../../../xml/qname.js";
import { childElements, copyNode } from "../../../xml/tree.js";
import type { Sequence } from "../../item.js";
import { atomize } from "../../operators/atomize.js";
import { serialize } from "../../serialize.js";
import type { FunctionContext } from "../builtin.js";
import { deepEqual } from "../deep-equal.js";
import { bea, beaName, unlessEmpty, variadic } from "../define.js";
import { ELEMENT, ITEM, many, one, optional, SEQUENCE, STRING } from "../parameters.js";
import { boundedString, checkSequenceLength } from "../size-checks.js";

function parseInlined(text: string): Sequence {
  try {
    return childElements(parseXml({ path: "text", text: text.replace(/\r\n?/g, "\n") })).map((element) =>
      copyNode(element),
    );
  } catch (cause) {
    if (!(cause instanceof DataspaceError)) throw cause;
    throw new DataspaceError(cause.code, `fn-bea:inlinedXML cannot read its argument: ${cause.describe()}`, {
      cause,
    });
  }
}

function renamed(element: ElementNode, name: QName): ElementNode {
  const copy: ElementNode = { ...copyNode(element), name };
  for (const node of [...copy.attributes, ...copy.children]) node.parent = copy;
  return copy;
}

function interleave(items: Sequence, separator: Sequence, context: FunctionContext): Sequence {
  checkSequenceLength(items.length + (items.length - 1) * separator.length, context);
  return items.flatMap((item, index) => (index === 0 ? [item] : [...separator, item]));
}

function coalesceEqual(candidates: readonly Sequence[], context: FunctionContext): Sequence {
  const [first = [], ...others] = candidates.filter((items) => items.length > 0);
  if (others.every((other) => deepEqual(first, other, () => context.checkDeadline()))) return first;
  throw new DataspaceError("FORG0006", "The arguments of fn-bea:coalesce-equal that are not empty differ.");
}

export const BEA_ITEM_FUNCTIONS = [
  bea("inlinedXML", [optional(STRING)], unlessEmpty(parseInlined), { volatile: true }),
  bea("serialize", [SEQUENCE], (items, context) => boundedString(serialize(items), context)),
  bea(
    "rename",
    [many(ELEMENT), one(ELEMENT)],
    (elements, model) => elements.map((element) => renamed(element, model.name)),
    { volatile: true },
  ),
  bea("interleave", [SEQUENCE, SEQUENCE], interleave),
  bea("value", [optional(ITEM)], (item) => item && atomize([item])),
  variadic(beaName("coalesce"), 1, SEQUENCE, (candidates) => candidates.find((items) => items.length > 0)),
  variadic(beaName("coalesce-equal"), 1, SEQUENCE, coalesceEqual),
  variadic(beaName("ambiguous"), 1, SEQUENCE, () => {
    throw new DataspaceError(
      "FOER0000",
      "fn-bea:ambiguous marks a choice still to be made: replace the call with one of its arguments.",
    );
  }),
].flat();
