import { displayName } from "../../xml/qname.js";
import { childrenOf, type Node } from "./walk.js";

/** Gives the text of the nodes that it spells in a way of its own. */
type Spelling = (node: Node, format: (child: Node) => string) => string | undefined;

/** A node in a line, for explain. It shows names and the function's own literals, never a request's values. */
export function formatNode(root: Node, spell?: Spelling): string {
  const format = (node: Node): string => spell?.(node, format) ?? usualText(node, format);
  return format(root);
}

function usualText(node: Node, format: (child: Node) => string): string {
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
      return format(node.term) + (node.descending ? " descending" : "");
    case "compare":
      return `${format(node.left)} ${node.operator} ${format(node.right)}`;
    case "and":
    case "or":
      if (node.operands.length === 0) return String(node.kind === "and");
      return `(${node.operands.map(format).join(` ${node.kind} `)})`;
    case "relation": {
      const where = node.where.length > 0 ? ` where ${node.where.map(format).join(" and ")}` : "";
      return node.from.map(format).join(", ") + where;
    }
    case "scalar":
      return format(node.term);
    case "atomized":
    case "atomizedList":
    case "truth":
    case "converted":
    case "once":
      return format(node.value);
    case "element":
      return `<${displayName(node.name)}>`;
    case "members":
      return "name" in node.member ? node.member.name.local : "*";
    case "call":
      return `${displayName(node.callee.declaration.name)}(…)`;
    case "expression":
      return "{…}";
    default:
      return `${nameOf(node)}(${childrenOf(node).map(format).join(", ")})`;
  }
}

function nameOf(node: Node): string {
  if ("operator" in node) return node.operator;
  return "function" in node ? node.function : node.kind;
}
