import type { Limits } from "../../common/limits.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import { typeName, XS } from "../../xsd/builtin-types.js";
import { membersOf } from "../../xsd/members.js";
import type { ElementDeclaration, Member, SchemaType, SimpleType } from "../../xsd/schema.js";
import type { Comparison, Operand, Ordering, ParameterValue, Predicate, Refinement } from "../selection.js";
import { checkFilterSize } from "./check-size.js";
import { absolutePath, relativePath, valueBelow, type FilterPath } from "./filter-path.js";
import { filterValueText } from "./filter-value.js";
import { FilterXQuery, type Filter, type FilterData } from "./filter-xquery.js";
import {
  badInput,
  canonicalText,
  checkInput,
  countText,
  isSortableType,
  isTextual,
  operandType,
  patternText,
} from "./operands.js";

type Operator = Comparison | "matches" | "like";

const SPELLINGS: readonly [Operator, ...string[]][] = [
  ["eq", FilterXQuery.EQUAL, "equal"],
  ["ne", FilterXQuery.NOT_EQUAL, "not_equal"],
  ["lt", FilterXQuery.LESS_THAN, "less_than"],
  ["le", FilterXQuery.LESS_THAN_EQUAL, "less_than_equal"],
  ["gt", FilterXQuery.GREATER_THAN, "greater_than"],
  ["ge", FilterXQuery.GREATER_THAN_EQUAL, "greater_than_equal"],
  ["matches", "fn:matches"],
  ["like", FilterXQuery.BEA_SQL_LIKE, "fn-bea:sql-like", "bea_sql_like"],
];
const OPERATORS = new Map(SPELLINGS.flatMap((names) => names.map((name) => [name, names[0]] as const)));

/** A `Refinement` under construction. */
interface Draft {
  where?: Predicate;
  orderBy?: Ordering[];
  limit?: Operand | undefined;
  readonly members: Map<Member, Draft>;
}

interface Context {
  readonly root: ElementDeclaration;
  readonly variables: ReadonlyMap<string, string>;
  operand(text: string, type: SimpleType): Operand;
}

/**
 * Turns a FilterXQuery into criteria for a function's result. `addParameter` stores a value and returns its
 * index. Filters that differ only in values give equal refinements, with parameters in the same order.
 */
export function compileFilter(
  filter: FilterData,
  dataFunction: DataFunction,
  addParameter: (value: ParameterValue) => number,
  sizeLimits: Limits,
): Refinement {
  checkFilterSize(filter, sizeLimits);
  const top: Draft = { members: new Map() };
  const { filters, orderBy, limits, variables } = filter;
  if (!filters?.length && !orderBy?.length && !limits?.length) return top;

  const { item, many } = dataFunction.returns;
  if (item.kind !== "element") {
    throw badInput(`filter: ${dataFunction.name.local}() does not return elements that a schema describes.`);
  }
  const context: Context = {
    root: item.element,
    variables: new Map(variables?.map(({ name, value }) => [name.replace(/^\$/, ""), value])),
    operand: (text, type) => ({ parameter: addParameter(text), type }),
  };

  eachEntry("filters", filters, (entry) => {
    const scope = scopeOf(context, entry.appliesTo);
    const draft = draftAt(top, scope);
    const condition = compileCondition(context, scope, entry);
    draft.where = draft.where ? { kind: "and", operands: [draft.where, condition] } : condition;
  });
  eachEntry("orderBy", orderBy, ({ appliesTo, field, sort }) => {
    const scope = scopeOf(context, appliesTo);
    (draftAt(top, scope).orderBy ??= []).push(compileOrder(context, scope, field, sort));
  });
  const anyType: Draft = { members: new Map() };
  eachEntry("limits", limits, ({ appliesTo, max }) => {
    const isAnyType = appliesTo === FilterXQuery.ANY_TYPE_LIMIT || appliesTo === "ANY_TYPE_LIMIT";
    const draft = isAnyType ? anyType : draftAt(top, scopeOf(context, appliesTo));
    if (draft.limit) throw badInput(`${appliesTo} already has a limit.`);
    draft.limit = context.operand(countText(filterValueText(max, XS.int, context.variables)), XS.int);
  });
  if (anyType.limit) {
    if (many) top.limit ??= anyType.limit;
    limitLists(top, [item.element.type], anyType.limit);
  }
  return top;
}

function eachEntry<T>(part: string, entries: readonly T[] | null | undefined, use: (entry: T) => void): void {
  entries?.forEach((entry, index) => checkInput(`filter.${part}[${index}]`, () => use(entry)));
}

function scopeOf(context: Context, appliesTo: string): FilterPath {
  const scope = absolutePath(context.root, appliesTo);
  if (scope.members.at(-1)?.kind === "attribute") {
    throw badInput(`appliesTo must name an element, and ${scope.text} is an attribute.`);
  }
  return scope;
}

function draftAt(top: Draft, path: FilterPath): Draft {
  return path.members.reduce((parent, member) => {
    const child = parent.members.get(member) ?? { members: new Map() };
    parent.members.set(member, child);
    return child;
  }, top);
}

function compileCondition(context: Context, scope: FilterPath, filter: Filter): Predicate {
  const { and, or, not, field, operator, value } = filter;
  const forms = [and, or, not, field ?? operator ?? value].filter(
    (form) => form !== undefined && form !== null,
  );
  if (forms.length !== 1) throw badInput("Give exactly one of field, and, or and not.");
  const compile = (operand: Filter): Predicate => compileCondition(context, scope, operand);
  if (and) return { kind: "and", operands: and.map(compile) };
  if (or) return { kind: "or", operands: or.map(compile) };
  if (not) return { kind: "not", operand: compile(not) };
  if (typeof field !== "string" || typeof operator !== "string" || typeof value !== "string") {
    throw badInput("A comparison needs a field, an operator and a value.");
  }

  const path = absolutePath(context.root, field);
  const { members, type } = valueBelow(scope, path);
  const test = checkInput(path.text, () => compileTest(context, type, members.at(-1), operator, value));
  // Below the last list a missing value fails the test; above it, a missing element just has no children.
  const lastList = filter.everyChild ? members.findLastIndex((member) => member.many) : -1;
  return members.reduceRight<Predicate>(
    (predicate, member, depth) => ({
      kind: depth <= lastList ? "every" : "some",
      step: { kind: "member", member },
      predicate,
    }),
    test,
  );
}

function compileTest(
  context: Context,
  fieldType: SimpleType,
  member: Member | undefined,
  spelling: string,
  value: string,
): Predicate {
  const operator = OPERATORS.get(spelling.trim().toLowerCase());
  if (!operator) {
    throw badInput(`There is no operator "${spelling}". Use =, !=, <, <=, >, >=, matches or sql-like.`);
  }
  const isPattern = operator === "matches" || operator === "like";
  const isEquality = operator === "eq" || operator === "ne";
  if (isPattern ? !isTextual(fieldType) : !isEquality && !isSortableType(fieldType)) {
    throw badInput(`"${spelling}" does not apply to ${typeName(fieldType)}.`);
  }
  const type = operandType(fieldType);
  const text = filterValueText(value, type, context.variables);
  const normalForm = member?.kind === "element" ? member.normalForm : undefined;
  // sql-like has no escape character, whereas `like` escapes with a backslash.
  const checked = isPattern
    ? patternText(operator === "like" ? text.replaceAll("\\", "\\\\") : text, operator)
    : canonicalText(normalForm?.(text) ?? text, type);
  return { kind: "test", operator, operand: context.operand(checked, type) };
}

function compileOrder(context: Context, scope: FilterPath, field: string, sort?: string | null): Ordering {
  const direction = (sort ?? FilterXQuery.ASCENDING).toLowerCase();
  if (!/^(?:a|de)sc(?:ending)?$/.test(direction)) {
    throw badInput(`There is no sort "${sort}". Use ascending or descending.`);
  }
  const isFullPath = field.startsWith(`${scope.text}/`) && !hasChild(scope, context.root.name.local);
  const path = isFullPath ? absolutePath(context.root, field) : relativePath(scope, field);
  const { members, type } = valueBelow(scope, path);
  if (members.some((member) => member.many)) {
    throw badInput(`${path.text} can occur several times in one ${scope.text}, so it gives no order.`);
  }
  if (!isSortableType(type)) throw badInput(`${path.text} is of type ${typeName(type)}, which has no order.`);
  return {
    path: members.map((member) => ({ kind: "member", member })),
    descending: direction.startsWith("d"),
  };
}

function hasChild({ type }: FilterPath, local: string): boolean {
  return !!type && membersOf(type).some((member) => member.kind === "element" && member.name.local === local);
}

/** `types` holds the type of the draft's element first, then those of its ancestors. */
function limitLists(draft: Draft, types: readonly [SchemaType, ...SchemaType[]], limit: Operand): void {
  for (const member of membersOf(types[0])) {
    if (member.kind !== "element") continue;
    if (types.includes(member.element.type)) {
      throw badInput(
        `filter.limits: "*" cannot cover ${member.name.local}, which nests without end. Name each path.`,
      );
    }
    const child: Draft = draft.members.get(member) ?? { members: new Map() };
    if (member.many) child.limit ??= limit;
    limitLists(child, [member.element.type, ...types], limit);
    if (child.limit || child.members.size > 0) draft.members.set(member, child);
  }
}
