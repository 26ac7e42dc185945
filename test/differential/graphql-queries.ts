import {
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isObjectType,
  type GraphQLField,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from "graphql";
import type { Random } from "../support/random.js";
import { VALUES } from "./data.js";

type Field = GraphQLField<unknown, unknown>;

const SCALAR_VALUES: Record<string, string[]> = {
  String: VALUES.string!.map((text) => JSON.stringify(text)).concat('"high"', '"tag"'),
  Int: VALUES.int!,
  Float: VALUES.double!,
  Boolean: ["true", "false"],
  BigInt: VALUES.long!.map((text) => `"${text}"`),
  Decimal: VALUES.decimal!.map((text) => `"${text}"`),
  Date: VALUES.date!.map((text) => `"${text}"`).concat('"2024-03-10+14:00"'),
  DateTime: VALUES.dateTime!.map((text) => `"${text}"`).concat('"2024-03-10T04:30:00+02:00"'),
};

const PATTERNS: Record<string, string[]> = {
  like: ["a%", "%", "_", "__", "%b", "A%", "50\\%", "a\\_b", "a_b", "% ", "%\\\\%", "é"],
  matches: ["^a", "b$", "^.$", "[A-Z]", "\\p{Lu}", "^$", "a|😀", "\\s", "[a-z-[a]]"],
};

/** A column without a zone may refuse a value that has one. */
const withoutZone = (literal: string) => literal.replace(/\+\d\d:\d\d"$/, '"');

/** Makes random operations from the schema alone, so every generated field and argument gets its turn. */
export function graphqlQueries(schema: GraphQLSchema, random: Random, rootNames: RegExp) {
  /** Leaves out a group's key, which must be in `by`, and the sums of floats, whose last digits are open. */
  function isDecided(typeName: string, fieldName: string): boolean {
    const record = /^(.*)Number(Filter|OrderBy)$/.exec(typeName)?.[1];
    if (record === undefined) return fieldName !== "key" || !typeName.endsWith("GroupOrderBy");
    const { type } = (schema.getType(record) as GraphQLObjectType).getFields()[fieldName]!;
    return getNamedType(type).name !== "Float";
  }

  function input(type: GraphQLInputType, name: string, depth: number): string {
    const nullable = getNullableType(type);
    if (isListType(nullable))
      return `[${random.times(name === "orderBy" || name === "by" ? 1 : 0, 3, () => input(nullable.ofType, name, depth))}]`;
    if (isEnumType(nullable)) return random.pick(nullable.getValues()).name;
    if (isInputObjectType(nullable)) {
      const isOrder = name === "orderBy" || /Order(By)?$/.test(nullable.name);
      const isLeaf = (field: { type: GraphQLInputType }) => {
        const named = getNamedType(field.type);
        return !isInputObjectType(named) || "eq" in named.getFields();
      };
      // A record's filter takes `isNull` only directly under a single child.
      const takesIsNull = "eq" in nullable.getFields() || /^(get|facts|one)/.test(name);
      const all = Object.values(nullable.getFields()).filter(
        (field) => (field.name !== "isNull" || takesIsNull) && isDecided(nullable.name, field.name),
      );
      if (all.length === 0) return "{}";
      const ending = all.some(isLeaf) ? isLeaf : ({ name }: { name: string }) => !/^(and|or|not)$/.test(name);
      const fields = depth > 0 ? all : all.filter(ending);
      const chosen = new Set(
        random.times(1, isOrder || random.chance(0.7) ? 1 : 2, () => random.pick(fields)),
      );
      return `{${[...chosen].map((field) => `${field.name}: ${input(field.type, field.name, depth - 1)}`)}}`;
    }
    if (["limit", "offset", "first", "last"].includes(name))
      return String(random.below(name === "offset" ? 3 : 6));
    const patterns = PATTERNS[name === "ilike" ? "like" : name];
    return patterns
      ? JSON.stringify(random.pick(patterns))
      : random.pick(SCALAR_VALUES[getNamedType(type).name]!);
  }

  function argumentsOf(field: Field, without: string[] = []): string[] {
    return field.args
      .filter(
        ({ name, type }) =>
          !["filter", "after", "before", ...without].includes(name) &&
          (isNonNullType(type) || random.chance(0.45)),
      )
      .map(({ name, type }) => `${name}: ${input(type, name, 4)}`);
  }

  let aliases = 0;
  let groupKeys = "";
  function select(field: Field, depth: number): string {
    const type = getNamedType(field.type);
    const args = argumentsOf(field);
    const head = `f${aliases++}: ${field.name}${args.length > 0 ? `(${args})` : ""}`;
    if (field.name === "groups") groupKeys = /\[(.*)\]/.exec(args[0]!)![1]!.replaceAll(",", " ");
    if (field.name === "key") return `${head} { ${groupKeys} }`;
    return isObjectType(type) ? `${head} { ${selections(type, field.name, depth)} }` : head;
  }

  function selections(type: GraphQLObjectType, parent: string, depth: number): string {
    // Sums of floats depend on the order of addition, which SQL leaves open.
    const isExact = (field: Field) =>
      !(["sum", "avg"].includes(parent) && getNamedType(field.type).name === "Float");
    const fields = Object.values(type.getFields()).filter(
      (field) => isExact(field) && (depth > 0 || !isObjectType(getNamedType(field.type))),
    );
    const cost = /(Connection|Edge|Aggregate)$/.test(type.name) ? 0 : 1;
    return fields.length === 0
      ? "__typename"
      : random.times(1, 4, () => select(random.pick(fields), depth - cost)).join(" ");
  }

  const roots = Object.values(schema.getQueryType()!.getFields()).filter(({ name }) => rootNames.test(name));
  return {
    operation: () => `{ ${select(random.pick(roots), 3)} }`,

    /** An update or delete by filter, which leaves the `kept` fields alone, and the root list that it writes to. */
    filteredWrite(kept: (list: string) => string[]) {
      const all = Object.values(schema.getMutationType()!.getFields());
      const verb = random.chance(0.8) ? "update" : "delete";
      const field = random.pick(all.filter(({ name }) => name.startsWith(verb) && name.endsWith("Where")));
      const list = field.name.slice(verb.length, -"Where".length).toLowerCase();
      const where = `where: ${input(field.args[0]!.type, "where", 3)}`;
      const taken = kept(list);
      const values = field.args.slice(1).flatMap(({ name, type }) => {
        const open = Object.values((type as GraphQLInputObjectType).getFields()).filter(
          (each) => !taken.includes(each.name),
        );
        if (open.length === 0 || (name === "increment" && random.chance(0.4))) return [];
        const chosen = random.pick(open);
        taken.push(chosen.name);
        return [`${name}: { ${chosen.name}: ${random.chance(0.1) ? null : input(chosen.type, "", 0)} }`];
      });
      const records = (getNamedType(field.type) as GraphQLObjectType).getFields().records!;
      return { list, where, field: `${field.name}(${[where, ...values]}) { count ${select(records, 2)} }` };
    },

    /** A create and an update by key of one record, which both give it back. */
    returningWrites(type: string, key: string, kept: string[]) {
      const { records } = (schema.getType(`${type}Changes`) as GraphQLObjectType).getFields();
      const open = Object.values((schema.getType(`${type}SetInput`) as GraphQLInputObjectType).getFields());
      const values = () =>
        open
          .filter(({ name }) => !kept.includes(name))
          .map(({ name, type }) => `${name}: ${withoutZone(input(type, "", 0))}`);
      const record = selections(getNamedType(records!.type) as GraphQLObjectType, "record", 2);
      return `create${type}(input: [{ ${key} ${values()} }]) { record { ${record} } }
        update${type}Returning(changes: [{ key: { ${key} }, set: { ${values()} } }]) { count ${select(records!, 2)} }`;
    },

    /** The input for a new record with these fields, and random values in all others but the `kept` ones. */
    newRecord(type: string, given: string, kept: string[]) {
      const values = Object.values((schema.getType(`${type}SetInput`) as GraphQLInputObjectType).getFields())
        .filter(({ name }) => !kept.includes(name))
        .map(({ name, type }) => `${name}: ${withoutZone(input(type, "", 0))}`);
      return `{ ${given} ${values} }`;
    },

    /** A root list with its connection, and arguments and leaves that suit both. */
    list() {
      const field = random.pick(
        roots.filter(({ name }) => roots.some((other) => other.name === `${name}Connection`)),
      );
      const leaves = Object.values((getNamedType(field.type) as GraphQLObjectType).getFields()).filter(
        ({ type }) => !isObjectType(getNamedType(type)),
      );
      return {
        name: field.name,
        args: argumentsOf(field, ["limit", "offset"]),
        leaves: leaves.map(({ name }) => name).join(" "),
      };
    },
  };
}
