import { displayName } from "../../xml/qname.js";
import { childrenOf, type Node } from "./walk.js";

/** A node in a line, for explain. It shows names and the function's own literals, never a request's values. */
export function formatNode(node: Node): string {
  switch (node.kind) {
    case "literal":
      return node.value === null ? "()" : JSON.stringify(node.value);
    case "column":
      return node.column.name;
    case "table":
    case "row":
    case "cellRow":
      return node.table.name;
    case "parameter":
    case "parameterList":
    case "parameterItems":
      return `$${node.index + 1}`;
    case "ruleList":
      return "what a row rule allows";
    case "cell":
    case "cellList":
    case "cellItems":
      return `#${node.slot}`;
    case "orderKey":
      return formatNode(node.term) + (node.descending ? " descending" : "");
    case "compare":
      return `${formatNode(node.left)} ${node.operator} ${formatNode(node.right)}`;
    case "and":
    case "or":
      if (node.operands.length === 0) return String(node.kind === "and");
      return `(${node.operands.map(formatNode).join(` ${node.kind} `)})`;
    case "relation": {
      const where = node.where.length > 0 ? ` where ${node.where.map(formatNode).join(" and ")}` : "";
      return node.from.map(formatNode).join(", ") + where;
    }
    case "scalar":
      return formatNode(node.term);
    case "atomized":
    case "truth":
    case "converted":
      return formatNode(node.value);
    case "element":
      return `<${displayName(node.name)}>`;
    case "members":
      return "name" in node.member ? node.member.name.local : "*";
    case "call":
      return `${displayName(node.callee.declaration.name)}(…)`;
    case "expression":
      return "{…}";
    default:
      return `${nameOf(node)}(${childrenOf(node).map(formatNode).join(", ")})`;
  }
}

function nameOf(node: Node): string {
  if ("operator" in node) return node.operator;
  return "function" in node ? node.function : node.kind;
}
