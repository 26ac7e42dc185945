import type { Random } from "../support/random.js";
import { SHIFTS } from "./views/expressions.js";
import { TABLES, VALUES } from "./data.js";

interface Variable {
  name: string;
  table: (typeof TABLES)[number];
}

export const PROLOG = TABLES.map(
  ({ source, name }) => `declare namespace ${name} = "ld:${source}/${name}";`,
).join("\n");

const LINKS = [
  ["OWNER", "ID", "TAG", "OWNER_ID"],
  ["OWNER", "ID", "DEAL", "OWNER_ID"],
  ["OWNER", "BOSS_ID", "OWNER", "ID"],
  ["DEAL", "ID", "ITEM", "DEAL_ID"],
  ["DEAL", "ID", "NOTE", "DEAL_ID"],
  ["TAG", "CODE", "ITEM", "CODE"],
].flatMap(([a, x, b, y]) => [
  [a!, x!, b!, y!],
  [b!, y!, a!, x!],
]);

/**
 * Makes random queries, with `isStandard` in standard XQuery alone. With `cast`, each column is cast to its type, for an engine that
 * reads the tables as untyped XML.
 */
export function xqueryQueries(
  random: Random,
  { cast, isStandard = false }: { cast: boolean; isStandard?: boolean },
) {
  let variables = 0;
  const declare = (name: string): Variable => ({
    name: `$v${variables++}`,
    table: TABLES.find((table) => table.name === name)!,
  });
  const typeOf = ({ table }: Variable, name: string) => table.columns[name]!.replace("?", "");
  // BaseX compares a long with a constant as doubles, and a decimal exactly.
  const column = (row: Variable, name: string) =>
    cast ? `xs:${typeOf(row, name).replace("long", "decimal")}(${row.name}/${name})` : `${row.name}/${name}`;

  function literal(type: string): string {
    const text = random.pick(VALUES[type]!);
    return type === "string" ? `"${text}"` : `xs:${type}("${text}")`;
  }

  function related(rows: Variable[], depth: number) {
    const from = random.pick(rows);
    const [, own, target, theirs] = random.pick(LINKS.filter(([table]) => table === from.table.name));
    const row = declare(target!);
    const further = random.chance(0.4)
      ? ` and ${condition([row, ...(random.chance(0.2) ? rows : [])], depth - 1)}`
      : "";
    return {
      row,
      clause: `${row.name} in ${target}:${target}()`,
      link: `${column(row, theirs!)} eq ${column(from, own!)}${further}`,
    };
  }

  function someColumn(rows: Variable[]) {
    const row = random.pick(rows);
    const name = random.pick(Object.keys(row.table.columns));
    return { text: column(row, name), type: typeOf(row, name) };
  }

  function term(rows: Variable[], depth: number): { text: string; type: string } {
    const plain = someColumn(rows);
    if (depth <= 0 || random.chance(0.45)) return plain;
    if (random.chance(0.25)) {
      const { row, clause, link } = related(rows, depth);
      const inner = someColumn([row]);
      const items = `for ${clause} where ${link} return ${inner.text}`;
      if (random.chance(0.3)) return { text: `count(${items})`, type: "int" };
      if (random.chance(0.2)) return { text: `(${items})[${1 + random.below(2)}]`, type: inner.type };
      const isSummable = inner.type === "int" || inner.type === "decimal";
      return {
        text: `${random.pick(isSummable ? ["sum", "min", "max"] : ["min", "max"])}(${items})`,
        type: inner.type,
      };
    }
    const { text, type } = term(rows, depth - 1);
    if (random.chance(0.2))
      return { text: `(if (${condition(rows, depth - 1)}) then data(${text}) else ${literal(type)})`, type };
    const choices: Record<string, [string, string][]> = {
      string: [
        [`upper-case(${text})`, "string"],
        [`lower-case(${text})`, "string"],
        [`concat(${text}, "-", ${someColumn(rows).text})`, "string"],
        [`substring(${text}, ${random.below(3)}, ${random.below(3)})`, "string"],
        [`string-length(${text})`, "int"],
        [`normalize-space(${text})`, "string"],
        [`normalize-unicode(${text})`, "string"],
        [`substring-${random.pick(["before", "after"])}(${text}, ${literal("string")})`, "string"],
        [`translate(${text}, "aA ", "😀a")`, "string"],
        [`replace(${text}, "${random.pick(["a", "[^a-z]+", "^."])}", "-")`, "string"],
        [
          isStandard
            ? `lower-case(${text})`
            : `fn-bea:pad-${random.pick(["left", "right"])}(${text}, ${random.below(6)}, "é.")`,
          "string",
        ],
        [`string-join((${text}, "a", string(${someColumn(rows).text})), ", ")`, "string"],
      ],
      int: [
        [`(${text} + 1)`, "int"],
        [`(${text} * 1.5)`, "decimal"],
        [`(${text} idiv 2)`, "int"],
        [`(${text} mod 3)`, "int"],
        [`abs(${text})`, "int"],
        [`(-${text})`, "int"],
      ],
      decimal: [
        [`round(${text})`, type],
        [`floor(${text})`, type],
        [`ceiling(${text})`, type],
        [`(${text} - 0.5)`, type],
        [`string(${text})`, "string"],
      ],
      date: [
        [`year-from-date(${text})`, "int"],
        [`month-from-date(${text})`, "int"],
        [`(${text} ${random.pick(SHIFTS)})`, type],
        [`days-from-duration(${text} - ${literal(type)})`, "int"],
        [`string(${text})`, "string"],
      ],
      dateTime: [
        [`hours-from-dateTime(${text})`, "int"],
        [`day-from-dateTime(${text})`, "int"],
        [`xs:date(${text})`, "date"],
        [`(${text} ${random.pick(SHIFTS)})`, type],
        [`seconds-from-dateTime(${text})`, "decimal"],
        [`hours-from-duration(${literal(type)} - ${text})`, "int"],
      ],
    };
    const [applied, result] = random.pick(choices[type] ?? [[text, type]]);
    return { text: applied!, type: result! };
  }

  function condition(rows: Variable[], depth: number): string {
    const kind = depth <= 0 ? 9 : random.below(10);
    if (kind === 0) return `not(${condition(rows, depth - 1)})`;
    if (kind <= 2)
      return `(${condition(rows, depth - 1)} ${random.pick(["and", "or"])} ${condition(rows, depth - 1)})`;
    if (kind === 3) {
      const { row, clause, link } = related(rows, depth);
      const test = condition([row], depth - 1);
      return random.pick([
        `(some ${clause} satisfies (${link} and ${test}))`,
        `(every ${row.name} in (for ${clause} where ${link} return ${row.name}) satisfies ${test})`,
        `empty(for ${clause} where ${link} return 1)`,
      ]);
    }
    const { text, type } = term(rows, depth - 1);
    if (random.chance(0.1)) return `${random.pick(["exists", "empty"])}(${text})`;
    if (random.chance(0.15))
      return `(${text} ${random.pick(["=", "!="])} (${literal(type)}, ${literal(type)}))`;
    if (type === "string" && random.chance(0.3))
      return `${random.pick(["contains", "starts-with", "ends-with"])}(${text}, ${literal(type)})`;
    return `(${text} ${random.pick(["eq", "ne", "lt", "le", "gt", "ge", "=", "<", ">="])} ${literal(type)})`;
  }

  function flwor(outer: Variable[], depth: number, result: (rows: Variable[]) => string): string {
    const first = outer.length > 0 ? related(outer, 1) : undefined;
    const rows = [first?.row ?? declare(random.pick(TABLES).name)];
    const clauses = [first?.clause ?? `${rows[0]!.name} in ${rows[0]!.table.name}:${rows[0]!.table.name}()`];
    const conditions = first ? [first.link] : [];
    if (random.chance(0.3)) {
      const joined = related(rows, 1);
      rows.push(joined.row);
      clauses.push(joined.clause);
      conditions.push(joined.link);
    }
    if (random.chance(0.6)) conditions.push(condition(rows, depth));
    const keys = random.times(
      0,
      2,
      () =>
        `${term(rows, 1).text} ${random.pick(["ascending", "descending"])} empty ${random.pick(["least", "least", "greatest"])}`,
    );
    const text = `for ${clauses.join(", ")} ${conditions.length > 0 ? `where ${conditions.join(" and ")}` : ""} ${keys.length > 0 ? `stable order by ${keys}` : ""} return ${result(rows)}`;
    return random.chance(0.3) ? `subsequence(${text}, ${random.below(4)}, ${random.below(6)})` : text;
  }

  function element(rows: Variable[], depth: number): string {
    const parts = random.times(1, 3, () => `<c>{data(${term(rows, 2).text})}</c>`);
    if (depth > 0 && random.chance(0.4))
      parts.push(`{${flwor(rows, 1, (inner) => element([...inner, ...rows], depth - 1))}}`);
    return `<r>${parts.join("")}</r>`;
  }

  return () => {
    const kind = random.below(8);
    if (kind === 0) return `<all>{distinct-values(${flwor([], 2, (rows) => term(rows, 1).text)})}</all>`;
    if (kind === 1) return `<all>{count(${flwor([], 3, () => "1")})}</all>`;
    return `<all>{${flwor([], 3, (rows) => element(rows, 1))}}</all>`;
  };
}
