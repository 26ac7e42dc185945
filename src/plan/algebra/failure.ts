import type { Primitive } from "../../xsd/schema.js";
import type { Term } from "./nodes.js";
import { childrenOf, type Node } from "./walk.js";

const mayFailByNode = new WeakMap<Node, boolean>();

/**
 * Whether some data can make the node raise an error, as `10 div $n` can. It must then not be moved ahead of its
 * guards: the conditions, such as `$n ne 0`, that keep it from that data.
 */
export function mayFail(node: Node): boolean {
  let known = mayFailByNode.get(node);
  if (known === undefined) {
    known = mayFailItself(node) || childrenOf(node).some(mayFail);
    mayFailByNode.set(node, known);
  }
  return known;
}

/** Like `mayFail`, without looking at the node's children. */
export function mayFailItself(node: Node): boolean {
  switch (node.kind) {
    case "operation":
      return operationMayFail(node);
    case "text":
      return node.operator === "matches" && node.pattern.kind !== "parameter";
    case "atomized":
      // The other modes are guesses. A wrong one has the request planned again, and is no error of this value.
      return node.mode === "declared" || node.mode === "sortKey";
    case "union":
      return node.occurrence !== undefined;
    // A cell may hold the error of what filled it.
    case "cell":
    case "cellItems":
    case "call":
    case "expression":
    case "converted":
    case "truth":
      return true;
    default:
      return false;
  }
}

const NUMBERS: readonly Primitive[] = ["integer", "decimal", "float", "double"];

function operationMayFail({
  operator,
  operands: [first, second],
  type,
}: Term & { kind: "operation" }): boolean {
  if (operator === "divide" || operator === "idiv" || operator === "mod") {
    const isByNumber = second?.kind === "literal" && /[1-9]/.test(second.value ?? "");
    return !isByNumber || (operator === "idiv" && NUMBERS.indexOf(second.type.primitive) > 1);
  }
  // A year and a duration have only so many digits.
  if (operator === "add-seconds" || operator === "add-months")
    return second?.kind !== "literal" || (second.value ?? "").length > 12;
  if (operator === "duration") return true;
  if (operator !== "cast" || !first) return false;
  const [from, to] = [first.type.primitive, type.primitive];
  const widens = NUMBERS.includes(from) && NUMBERS.indexOf(from) < NUMBERS.indexOf(to);
  return !(from === to || widens || to === "string" || to === "untypedAtomic");
}
