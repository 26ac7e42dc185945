import { required } from "../../common/errors.js";
import { displayName, type QName } from "../../xml/qname.js";
import type {
  AttributeConstructor,
  Clause,
  ElementConstructor,
  Expr,
  ItemType,
  NodeTest,
  OrderKey,
  Path,
  SequenceType,
  Step,
  TypeswitchCase,
} from "./ast.js";
import { BINARY_OPERATORS, chains, PRECEDENCE, type BinaryExpr, type BinaryOperator } from "./operators.js";

/** One line of XQuery that parses back to the same tree, given the same prefixes. */
export function printExpression(expr: Expr): string {
  switch (expr.kind) {
    case "literal":
      return expr.type === "string" ? quote(expr.value) : expr.value;
    case "variable":
      return variable(expr.name);
    case "contextItem":
      return ".";
    case "sequence":
      return `(${list(expr.items)})`;
    case "call":
      return `${displayName(expr.name)}(${list(expr.args)})`;
    case "root":
      return "(/)";
    case "path":
      return printPath(expr);
    case "step":
      return printStep(expr) + predicates(expr.predicates);
    case "filter":
      return operand(expr.base, PRECEDENCE.primary) + predicates(expr.predicates);
    case "flwor":
      return `${expr.clauses.map(printClause).join(" ")} return ${printExpression(expr.result)}`;
    case "quantified":
      return `${expr.quantifier} ${binding(expr)} in ${inner(expr.value)} satisfies ${printExpression(expr.condition)}`;
    case "typeswitch":
      return `typeswitch (${printExpression(expr.operand)}) ${expr.cases.map(printCase).join(" ")}`;
    case "if":
      return `if (${printExpression(expr.condition)}) then ${inner(expr.whenTrue)} else ${printExpression(expr.whenFalse)}`;
    case "unary":
      return expr.operator + operand(expr.operand, PRECEDENCE.unary);
    case "instanceOf":
    case "treat": {
      const keywords = expr.kind === "treat" ? "treat as" : "instance of";
      return `${operand(expr.operand, PRECEDENCE[expr.kind] + 1)} ${keywords} ${printType(expr.type)}`;
    }
    case "cast":
    case "castable": {
      const type = displayName(expr.typeName) + (expr.optional ? "?" : "");
      return `${operand(expr.operand, PRECEDENCE[expr.kind] + 1)} ${expr.kind} as ${type}`;
    }
    case "validate":
      return `validate ${expr.mode} ${enclosed(expr.operand)}`;
    case "element":
      return printElement(expr);
    case "attribute":
      return `attribute ${displayName(expr.name)} {${list(expr.content)}}`;
    case "computedElement":
      return `element ${enclosed(expr.name)} ${enclosed(expr.content)}`;
    case "computedAttribute":
      return `attribute ${enclosed(expr.name)} ${enclosed(expr.content)}`;
    case "document":
    case "text":
    case "comment":
      return `${expr.kind} ${enclosed(expr.content)}`;
    case "processingInstruction":
      return `processing-instruction ${enclosed(expr.target)} ${enclosed(expr.content)}`;
    default:
      return printBinary(expr);
  }
}

function operatorOf(expr: Expr): BinaryOperator | undefined {
  const operator = "operator" in expr ? expr.operator : undefined;
  return BINARY_OPERATORS.find(
    ({ head }) => head.kind === expr.kind && (head.kind === "range" || head.operator === operator),
  );
}

function precedenceOf(expr: Expr): number {
  switch (expr.kind) {
    case "flwor":
    case "quantified":
    case "typeswitch":
    case "if":
      return PRECEDENCE.single;
    case "filter":
      return PRECEDENCE.step;
    case "instanceOf":
    case "treat":
    case "castable":
    case "cast":
    case "unary":
    case "validate":
    case "path":
    case "step":
      return PRECEDENCE[expr.kind];
    default:
      return operatorOf(expr)?.precedence ?? PRECEDENCE.primary;
  }
}

function operand(expr: Expr, loosest: number): string {
  return precedenceOf(expr) < loosest ? `(${printExpression(expr)})` : printExpression(expr);
}

/** An expression that a keyword follows. */
function inner(expr: Expr): string {
  return operand(expr, PRECEDENCE.or);
}

function printBinary(expr: BinaryExpr): string {
  const operator = required(operatorOf(expr), "operator");
  const { token, precedence } = operator;
  // After a sequence type, "+" and "*" would be read as its occurrence.
  const mayEndInType = (token === "+" || token === "*") && endsInType(expr.left);
  const left = operand(
    expr.left,
    mayEndInType ? PRECEDENCE.primary : precedence + (chains(operator) ? 0 : 1),
  );
  return `${left} ${token} ${operand(expr.right, precedence + 1)}`;
}

function endsInType(expr: Expr): boolean {
  return expr.kind === "instanceOf" || expr.kind === "treat" || ("right" in expr && endsInType(expr.right));
}

function printPath({ left, right }: Path): string {
  const step = operand(right, PRECEDENCE.step);
  if (left.kind !== "path" || !isDoubleSlash(left.right)) return `${pathStart(left)}/${step}`;
  return `${pathStart(left.left)}//${step}`;
}

function pathStart(expr: Expr): string {
  return expr.kind === "root" ? "" : operand(expr, PRECEDENCE.path);
}

function isDoubleSlash(expr: Expr): boolean {
  if (expr.kind !== "step") return false;
  return expr.axis === "descendant-or-self" && expr.test.kind === "node" && expr.predicates.length === 0;
}

function printStep({ axis, test }: Step): string {
  if (axis === "parent" && test.kind === "node") return "..";
  if (axis === "attribute") return `@${printTest(test)}`;
  const isImplied = axis === "child" && test.kind !== "attribute" && test.kind !== "schema-attribute";
  return (isImplied ? "" : `${axis}::`) + printTest(test);
}

function printTest(test: NodeTest | ItemType): string {
  switch (test.kind) {
    case "name":
    case "atomic":
      return displayName(test.name);
    case "wildcard":
      return test.prefix ? `${test.prefix}:*` : test.local ? `*:${test.local}` : "*";
    case "empty":
      return "empty-sequence()";
    case "processing-instruction":
      return `${test.kind}(${test.target ?? ""})`;
    case "document-node":
      return `${test.kind}(${test.element ? printTest(test.element) : ""})`;
    case "element":
    case "attribute": {
      const name = test.name && displayName(test.name);
      if (!test.typeName) return `${test.kind}(${name ?? ""})`;
      const nillable = test.kind === "element" && test.nillable ? "?" : "";
      return `${test.kind}(${name ?? "*"}, ${displayName(test.typeName)}${nillable})`;
    }
    default:
      return `${test.kind}(${"name" in test ? displayName(test.name) : ""})`;
  }
}

function printType({ item, occurrence }: SequenceType): string {
  return printTest(item) + (item.kind === "empty" ? "" : occurrence);
}

function printClause(clause: Clause): string {
  switch (clause.kind) {
    case "for":
      return `for ${binding(clause)}${named("at", clause.position)} in ${inner(clause.value)}`;
    case "let":
      return `let ${binding(clause)} := ${inner(clause.value)}`;
    case "where":
      return `where ${inner(clause.condition)}`;
    case "group": {
      const [partitions, keys] = [clause.partitions, clause.keys].map((parts) =>
        parts.map(({ value, name }) => ` ${inner(value)}${named("as", name)}`).join(","),
      );
      return `group${partitions} by${keys}`;
    }
    case "orderBy":
      return `order by ${clause.keys.map(printOrderKey).join(", ")}`;
  }
}

function printOrderKey({ value, descending, emptyGreatest }: OrderKey): string {
  return inner(value) + (descending ? " descending" : "") + (emptyGreatest ? " empty greatest" : "");
}

function printCase({ name, type, result }: TypeswitchCase): string {
  const head = type
    ? `case ${name ? binding({ name, type }) : printType(type)}`
    : `default${name ? ` ${variable(name)}` : ""}`;
  return `${head} return ${inner(result)}`;
}

function printElement(element: ElementConstructor): string {
  const name = displayName(element.name);
  const namespaces = [...element.declaredNamespaces].map(
    ([prefix, uri]) => ` xmlns${prefix && ":"}${prefix}=${quote(uri).replace(/[{}]/g, "$&$&")}`,
  );
  const tag =
    name +
    (element.optional ? "?" : "") +
    [...namespaces, ...element.attributes.map(printAttribute)].join("");
  if (element.content.length === 0) return `<${tag}/>`;
  const parts = element.content.map((part) =>
    part.kind === "element" ? printElement(part) : enclosed(part),
  );
  return `<${tag}>${parts.join("")}</${name}>`;
}

function printAttribute({ name, optional, content }: AttributeConstructor): string {
  return ` ${displayName(name)}${optional ? "?" : ""}="${content.map(enclosed).join("")}"`;
}

function quote(text: string): string {
  return `"${text.replace(/[&<\t\n\r]/g, (mark) => `&#${mark.charCodeAt(0)};`).replaceAll('"', '""')}"`;
}

function variable(name: QName): string {
  return `$${displayName(name)}`;
}

function named(keyword: string, name: QName | undefined): string {
  return name ? ` ${keyword} ${variable(name)}` : "";
}

function binding({ name, type }: { name: QName; type: SequenceType | undefined }): string {
  return variable(name) + (type ? ` as ${printType(type)}` : "");
}

function list(items: readonly Expr[]): string {
  return items.map(printExpression).join(", ");
}

function predicates(all: readonly Expr[]): string {
  return all.map((predicate) => `[${printExpression(predicate)}]`).join("");
}

function enclosed(expr: Expr): string {
  return `{${printExpression(expr)}}`;
}
