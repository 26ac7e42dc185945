import type { Random } from "../../support/random.js";
import { TABLES, VALUES } from "../data.js";
import {
  EMPTY_SCOPE,
  extend,
  isKey,
  suits,
  tableRecords,
  type Kind,
  type Records,
  type Scope,
  type Value,
} from "./scope.js";
import { STATEMENTS } from "./statements.js";

/** A read function. One with a parameter is called with a value of that kind. */
export interface Readable {
  readonly call: string;
  readonly shape: Records["shape"];
  readonly parameter?: Kind | undefined;
  /** Quick enough to be called for each row of another view, with pushdown off. */
  readonly isSmall?: boolean;
}

/** Functions for a view's prolog, which `expressions` calls. */
export const HELPERS = `
declare function v:number($text as xs:string?) as xs:integer? {
  if ($text castable as xs:integer) then xs:integer($text) else ()
};
declare function v:share($part as xs:decimal?, $whole as xs:decimal?) as xs:decimal? {
  if (fn:empty($whole) or $whole eq 0) then () else $part div $whole
};`;

export const SHIFTS = [
  '+ xs:dayTimeDuration("P14D")',
  '- xs:dayTimeDuration("PT0.5S")',
  '+ xs:yearMonthDuration("P1Y")',
  '- xs:yearMonthDuration("P10M")',
];

const COMPARISONS = ["eq", "ne", "lt", "le", "gt", "ge", "=", "!=", "<", ">="];
const CASTS: Partial<Record<Kind, string>> = { integer: "xs:int", decimal: "xs:decimal", date: "xs:date" };

/**
 * Makes XQuery that cannot fail when it runs in the order in which it is written: every cast and division has a
 * guard. So any error is a fault. `views` are those that it may call besides the tables.
 */
export function expressions(random: Random, views: readonly Readable[]) {
  let variables = 0;
  const variable = () => `$x${++variables}`;
  const oneOf = <T>(...makers: (() => T)[]): T => random.pick(makers)();

  function literal(kind: Kind): string {
    if (kind === "boolean") return random.pick(["fn:true()", "fn:false()"]);
    if (isKey(kind)) return String(1 + random.below(12));
    if (kind === "integer") return random.pick(["0", "1", "2", "4", "100", "(-5)"]);
    if (kind === "decimal") return random.pick(["0.0", "0.25", "1.5", "2.5", "(-2.5)", "100.0"]);
    const text = random.pick(VALUES[kind]!);
    return kind === "string" ? `"${text}"` : `xs:${kind}("${text}")`;
  }

  function leavesOf({ text, shape }: Records): Value[] {
    return [
      ...shape.leaves.map(({ name, kind }) => ({ text: `${text}/${name}`, kind })),
      ...shape.children.flatMap(({ name, shape, many }) =>
        many ? [] : leavesOf({ text: `${text}/${name}`, shape }),
      ),
    ];
  }

  const valuesIn = (scope: Scope) => [
    ...[...scope.rows, ...scope.lookUps].flatMap(leavesOf),
    ...scope.values,
  ];

  /** A column, a variable, or what a guard has made safe. */
  function plain(kind: Kind, scope: Scope): string {
    const suitable = (values: readonly Value[]) => values.filter((value) => suits(value.kind, kind));
    const bound = suitable(scope.values);
    const choices = bound.length > 0 && random.chance(0.5) ? bound : suitable(valuesIn(scope));
    return choices.length > 0 ? random.pick(choices).text : literal(kind);
  }

  function someKind(scope: Scope): Kind {
    const values = valuesIn(scope);
    return values.length > 0 && random.chance(0.7)
      ? random.pick(values).kind
      : random.pick(["integer", "string"]);
  }

  /** A call of a table, a statement or a view. */
  function source(scope: Scope, chanceOfView: number, among = views): Records {
    const isView = among.length > 0 && random.chance(chanceOfView);
    if (!isView && random.chance(0.9)) return tableRecords(random.pick(TABLES).name);
    const { call, shape, parameter } = random.pick(isView ? among : STATEMENTS);
    return { text: `${call}(${parameter ? plain(parameter, scope) : ""})`, shape };
  }

  /** A navigation function of a row in scope, called with it or as a step after it. */
  function navigation(scope: Scope, many: boolean): Records | undefined {
    const choices = [...scope.rows, ...scope.lookUps].flatMap((row) =>
      (row.shape.navigations ?? []).filter((each) => each.many === many).map((each) => ({ row, ...each })),
    );
    if (choices.length === 0) return undefined;
    const { row, name, shape } = random.pick(choices);
    const isCall = scope.rows.includes(row) && random.chance(0.5);
    return { text: isCall ? `${name}(${row.text})` : `${row.text}/${name}(.)`, shape };
  }

  function joined(scope: Scope): Records {
    const { text, shape } = source(
      scope,
      0.15,
      views.filter(({ isSmall }) => isSmall),
    );
    const links = shape.leaves.flatMap((leaf) =>
      valuesIn(scope).flatMap((value) => (value.kind === leaf.kind ? [{ leaf, value }] : [])),
    );
    const byKey = links.filter(({ leaf }) => isKey(leaf.kind));
    if (links.length === 0) return { text: `fn:subsequence(${text}, 2, 3)`, shape };
    const { leaf, value } = random.pick(byKey.length > 0 && random.chance(0.85) ? byKey : links);
    const [row, equals] = [variable(), random.pick(["eq", "="])];
    return {
      text: random.chance(0.5)
        ? `${text}[${leaf.name} ${equals} ${value.text}]`
        : `(for ${row} in ${text} where ${value.text} ${equals} ${row}/${leaf.name} return ${row})`,
      shape,
    };
  }

  /** A predicate on the positions of the items. */
  function positions(item: Scope): string {
    const place = () =>
      oneOf(
        () => String(random.below(7)),
        () => `fn:last() - ${random.below(4)}`,
        () => random.pick(["2.5", "3e0", "-1", "fn:last()", "fn:last() idiv 2"]),
      );
    const bound = () => `fn:position() ${random.pick(COMPARISONS)} ${place()}`;
    return oneOf(
      place,
      bound,
      () => `${bound()} and ${bound()}`,
      () => `${bound()} and (${condition(item, 0)})`,
      () => `fn:position() = ${random.below(4)} to ${random.below(9)}`,
      () => "fn:position() mod 2 eq 1",
    );
  }

  /** Some of the records, chosen by predicates, or two such parts in a row. */
  function narrowed(records: Records, scope: Scope): Records {
    if (random.chance(0.8)) return records;
    const { text, shape } = records;
    const item = { ...EMPTY_SCOPE, rows: [{ text: ".", shape }] };
    const { guard, text: number } = guarded("integer", item);
    const some = () => `${text}[${condition({ ...item, values: scope.values }, 0)}]`;
    return {
      shape,
      text: oneOf(
        some,
        () => `${text}[fn:reverse(${condition({ ...item, values: scope.values }, 0)})]`,
        () => `${text}[${guard}][${number} ${random.pick(COMPARISONS)} ${literal("integer")}]`,
        () => `(${some()}, ${some()})`,
        () => `(${random.chance(0.5) ? text : `${some()}, ${text}`})[${positions(item)}]`,
        () => `fn:reverse(${text})`,
        () => `(if (${condition(scope, 0)}) then ${text} else ${random.chance(0.5) ? "()" : some()})`,
      ),
    };
  }

  /** Records that belong to those in scope. */
  function related(scope: Scope): Records {
    const nested = [...scope.rows, ...scope.lookUps].flatMap(({ text, shape }) =>
      shape.children.map(({ name, wrapper, shape }) => ({
        text: `${text}/${wrapper ? `${wrapper}/` : ""}${name}`,
        shape,
      })),
    );
    const near = [...scope.lists, ...nested];
    if (near.length > 0 && random.chance(0.65)) return narrowed(random.pick(near), scope);
    return narrowed((random.chance(0.45) && navigation(scope, true)) || joined(scope), scope);
  }

  /** At most one record. */
  function lookUp(scope: Scope): Records {
    const found = random.chance(0.4) && navigation(scope, false);
    if (found) return found;
    if (random.chance(0.4)) {
      const kind = random.pick(["owner", "deal"] as const);
      const { text, shape } = tableRecords(kind.toUpperCase());
      return { text: `${text}[ID eq ${plain(kind, scope)}]`, shape };
    }
    const { text, shape } = related(scope);
    const row = variable();
    const inner = extend(scope, { rows: [{ text: row, shape }] });
    const sorted = random.chance(0.4) ? `for ${row} in ${text} ${orderBy(inner)} return ${row}` : text;
    return { text: `(${sorted})[${random.pick(["1", "1", "2", "fn:last()"])}]`, shape };
  }

  /** A condition, and a value of the kind that can be computed only where the condition holds. */
  function guarded(kind: Kind, scope: Scope): { guard: string; text: string } {
    if (kind === "date" || random.chance(0.5)) {
      const raw = valuesIn(scope).filter(({ text }) => text.endsWith("/RAW"));
      const text = raw.length > 0 ? random.pick(raw).text : plain("string", scope);
      return { guard: `${text} castable as ${CASTS[kind]}`, text: `${CASTS[kind]}(${text})` };
    }
    const divisor = random.chance(0.7) ? plain(kind, scope) : `(${plain("integer", scope)} - 1)`;
    const dividend = random.chance(0.3) ? "100" : plain(kind, scope);
    const operator = random.pick([kind === "integer" ? "idiv" : "div", "mod"]);
    return {
      guard: random.pick([`${divisor} ne 0`, `${divisor} gt 0`, `fn:not(${divisor} = 0)`]),
      text: `(${dividend} ${operator} ${divisor})`,
    };
  }

  function aggregate(kind: Kind, scope: Scope, depth: number): string {
    const { text, shape } = related(scope);
    const row = variable();
    const leaves = shape.leaves.filter((leaf) => suits(leaf.kind, kind));
    const filtered = where(extend(scope, { rows: [{ text: row, shape }] }), depth - 1);
    const values =
      leaves.length > 0 && random.chance(0.5)
        ? `fn:data(${text}/${random.pick(leaves).name})`
        : `for ${row} in ${text} ${filtered.text} return fn:data(${term(kind, filtered.scope, depth - 1)})`;
    return random.pick([
      `fn:min(${values})`,
      `fn:max(${values})`,
      `(${values})[1]`,
      ...(kind === "integer" ? [`fn:count(${text})`, `fn:count(fn:distinct-values(${values}))`] : []),
      ...(kind === "integer" || kind === "decimal" ? [`fn:sum(${values})`] : []),
      ...(kind === "decimal" ? [`fn:avg(${values})`] : []),
      ...(kind === "string" ? [`fn:string-join(${values}, "/")`] : []),
    ]);
  }

  function operation(kind: Kind, scope: Scope, depth: number): string {
    const of = (operand: Kind) => term(operand, scope, depth - 1);
    switch (kind) {
      case "string":
        return oneOf(
          () => `fn:concat(${of("string")}, " ", ${of(random.pick(["string", "integer", "decimal"]))})`,
          () => `fn:string(${of(someKind(scope))})`,
          () =>
            `${random.pick(["fn:upper-case", "fn:lower-case", "fn:normalize-space", "fn:normalize-unicode", "fn-bea:trim"])}(${of(kind)})`,
          () => `fn:substring-${random.pick(["before", "after"])}(${of(kind)}, ${plain(kind, scope)})`,
          () => `${random.pick(["fn:translate", "fn:replace"])}(${of(kind)}, "a ", "A")`,
          () => `fn:string-join((${of(kind)}, ${plain(kind, scope)}), "/")`,
          () => `fn:substring(${of(kind)}, ${random.below(3)}, ${1 + random.below(3)})`,
        );
      case "integer":
        return oneOf(
          () => `(${of(kind)} ${random.pick(["+", "-", "*"])} ${of(kind)})`,
          () => `fn:string-length(${of("string")})`,
          () => `fn:year-from-date(${of("date")})`,
          () => `fn:days-from-duration(${of("date")} - ${plain("date", scope)})`,
          () => `v:number(${of("string")})`,
          () => `xs:integer(${of("decimal")})`,
        );
      case "decimal":
        return oneOf(
          () => `(${of(kind)} ${random.pick(["+", "-", "*"])} ${of(random.pick([kind, "integer"]))})`,
          () => `${random.pick(["fn:round", "fn:floor", "fn:abs", "xs:decimal"])}(${of(kind)})`,
          () => `v:share(${of(kind)}, ${of("integer")})`,
        );
      case "double":
        return oneOf(
          () => `xs:double(${of("decimal")})`,
          () => `${random.pick(["fn:ceiling", "fn:abs"])}(fn:abs(${of(kind)}))`,
        );
      case "date":
        return oneOf(
          () => `fn-bea:date-from-dateTime(${of("dateTime")})`,
          () => `(${of(kind)} ${random.pick(SHIFTS)})`,
        );
      case "dateTime":
        return `(${of(kind)} ${random.pick(SHIFTS)})`;
      case "boolean":
        return `fn:boolean(${condition(scope, depth - 1)})`;
      default:
        return plain(kind, scope);
    }
  }

  function term(kind: Kind, scope: Scope, depth: number): string {
    if (depth <= 0 || random.chance(isKey(kind) ? 0.8 : 0.3)) return plain(kind, scope);
    const other = () => (random.chance(0.4) ? "()" : `fn:data(${term(kind, scope, depth - 1)})`);
    if (CASTS[kind] && random.chance(0.3)) {
      const { guard, text } = guarded(kind, scope);
      return oneOf(
        () => `(if (${guard}) then ${text} else ${other()})`,
        () => `(if (fn:not(${guard})) then ${other()} else ${text})`,
        () => `fn-bea:if-then-else(${guard}, ${text}, ${other()})`,
        () => `(for ${variable()} in 1 where ${guard} return ${text})`,
      );
    }
    if (random.chance(0.4)) return operation(kind, scope, depth);
    return oneOf(
      () => aggregate(kind, scope, depth),
      () => plain(kind, { ...scope, rows: [], values: [], lookUps: [lookUp(scope)] }),
      () => `(if (${condition(scope, depth - 1)}) then ${other()} else ${literal(kind)})`,
      () => `(fn:data(${term(kind, scope, depth - 1)}), ${literal(kind)})[1]`,
    );
  }

  function condition(scope: Scope, depth: number): string {
    const compared = (text: string, kind: Kind) =>
      `${text} ${random.pick(COMPARISONS)} ${random.chance(0.75) ? literal(kind) : plain(kind, scope)}`;
    if (depth > 0 && random.chance(0.45))
      return oneOf(
        () => `fn:not(${condition(scope, depth - 1)})`,
        () =>
          `(${condition(scope, depth - 1)} ${random.pick(["and", "or", "or"])} ${condition(scope, depth - 1)})`,
        () =>
          `${random.pick(["fn:exists", "fn:empty"])}(${
            oneOf(
              () => related(scope),
              () => lookUp(scope),
            ).text
          })`,
        () => {
          const { guard, text } = guarded("integer", scope);
          return `(${guard} and ${compared(text, "integer")})`;
        },
        () => {
          const [{ text, shape }, row] = [related(scope), variable()];
          const test = condition(extend(scope, { rows: [{ text: row, shape }] }), depth - 1);
          return `(${random.pick(["some", "every"])} ${row} in ${text} satisfies ${test})`;
        },
        () => {
          const { text, shape } = related(scope);
          const { name, kind } = random.pick([...shape.leaves, ...(shape.repeated ?? [])]);
          return `${text}/${name} = ${plain(kind, scope)}`;
        },
        () => `fn:count(${related(scope).text}) ${random.pick(["eq 0", "gt 0", "ge 1", "le 1"])}`,
        () => {
          const kind = someKind(scope);
          const list = random.times(0, 3, () => (random.chance(0.7) ? literal(kind) : plain(kind, scope)));
          return `${plain(kind, scope)} = fn:reverse((${list.join(", ")}))`;
        },
        () => `${plain("decimal", scope)} ${random.pick(COMPARISONS)} fn:number(${literal("integer")})`,
        () => {
          // Only the evaluator knows a node's parent.
          const kind = someKind(scope);
          return `fn:exists(<a>{ fn:data(${plain(kind, scope)}) }<b/></a>/b/../text())`;
        },
      );
    const kind = someKind(scope);
    const text = term(kind, scope, depth);
    return random.chance(0.15) ? `${random.pick(["fn:exists", "fn:empty"])}(${text})` : compared(text, kind);
  }

  /** A `where` clause or none. What it guards joins the scope. */
  function where(scope: Scope, depth: number): { text: string; scope: Scope } {
    if (random.chance(0.45)) return { text: "", scope };
    if (random.chance(0.5)) return { text: `where ${condition(scope, depth)}`, scope };
    const kind = random.pick(["integer", "integer", "decimal"] as const);
    const { guard, text } = guarded(kind, scope);
    return { text: `where ${guard}`, scope: extend(scope, { values: [{ text, kind }] }) };
  }

  function orderBy(scope: Scope): string {
    const key = () =>
      `${term(someKind(scope), scope, 1)}${random.pick(["", "", " descending", " empty greatest"])}`;
    return `order by ${random.times(1, 2, key).join(", ")}`;
  }

  return { narrowed, variable, plain, someKind, source, related, lookUp, term, condition, where, orderBy };
}
