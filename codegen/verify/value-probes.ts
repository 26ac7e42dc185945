import { required } from "../../src/common/errors.js";
import { DECLINABLE, type Declinable } from "../../src/dataspace/config/settings/decline.js";
import type { Condition, Operator, Term } from "../../src/plan/algebra/nodes.js";
import { groupAggregate, grouped } from "../../src/plan/algebra/relations.js";
import { integer, isNumber, isText, keepsText, literal, missingTerm } from "../../src/plan/algebra/terms.js";
import { forEachNode, type Node } from "../../src/plan/algebra/walk.js";
import type { Comparison, TextTest } from "../../src/plan/selection.js";
import type { Bind } from "../../src/plan/statement.js";
import { familyOf, isDeclined } from "../../src/sources/sql/print/declined.js";
import { XS } from "../../src/xsd/builtin-types.js";
import { UNORDERED } from "../../src/xsd/compare.js";
import type { SimpleType } from "../../src/xsd/schema.js";
import { SIGNATURES, type Signature } from "./operators.js";
import { bind, inputsOf, select, type Probe, type Rows, type Subject } from "./probe.js";
import { AWKWARD, LIKE_PATTERNS, REGULAR_EXPRESSIONS } from "./values.js";

type Keys = Probe["keys"];
type TextOperator = TextTest | "sqlLike";

const COMPARISONS: Readonly<Record<Comparison, "Equality" | "Order">> = {
  eq: "Equality",
  ne: "Equality",
  lt: "Order",
  le: "Order",
  gt: "Order",
  ge: "Order",
};

/** Undefined where the pattern is any text. */
const PATTERNS: Readonly<Record<TextOperator, readonly string[] | undefined>> = {
  contains: undefined,
  startsWith: undefined,
  endsWith: undefined,
  like: LIKE_PATTERNS,
  sqlLike: LIKE_PATTERNS,
  ilike: LIKE_PATTERNS,
  matches: REGULAR_EXPRESSIONS,
};

/** More than Oracle takes in one `IN (…)`. */
const LONG_LIST = Array.from({ length: 1001 }, (_, index) => String(1000 - index));
/** Short numbers are written into the SQL, and some functions take only constants. So some operands are also tried as literals. */
const LITERALS = 4;

function entriesOf<Key extends string, Value>(record: Readonly<Record<Key, Value>>): [Key, Value][] {
  return Object.entries(record) as [Key, Value][];
}

/** The last name that covers the node is the narrowest. */
function nameOf(node: Node): Declinable {
  const name = DECLINABLE.findLast((each) => each !== "emptyStrings" && isDeclined(node, [each]));
  return required(name, "name to decline an operation by");
}

function bindsIn(root: Node, perKey: boolean): Bind[] {
  const binds: Bind[] = [];
  forEachNode(root, (node) => {
    if (node.kind === "bind" || node.kind === "bindList") binds[node.index] = { type: node.type, perKey };
  });
  return binds;
}

/** Makes the probes that compare, sort and compute on a subject's values. */
export class ValueProbes {
  private readonly rows: Rows;
  private readonly type: SimpleType;
  private readonly keys: Keys;

  constructor(private readonly subject: Subject) {
    this.rows = subject.use();
    this.type = XS[this.rows.a.type.primitive];
    this.keys = subject.values.map((value) => [value]);
  }

  *all(): Iterable<Probe> {
    yield* this.comparisons();
    yield* this.lists();
    yield* this.conditionals();
    if (isText(this.type)) yield* this.textTests();
    for (const [operator, signatures] of entriesOf(SIGNATURES))
      for (const signature of signatures)
        if (signature.first === this.type.primitive) yield* this.operation(operator, signature);
    const { a } = this.rows;
    yield* this.holds(
      "batches",
      { kind: "compare", operator: "eq", left: a, right: bind(this.type) },
      this.keys,
      true,
    );
    if (!this.subject.isSample) yield* this.aggregates();
  }

  /** On texts that no collation takes for empty. */
  *emptyStrings(): Iterable<Probe> {
    const differs: Condition = { kind: "compare", operator: "ne", left: this.rows.a, right: bind(this.type) };
    yield* this.holds("emptyStrings", differs, [[""]]);
  }

  *comparisons(): Iterable<Probe> {
    const { relation, a, b } = this.rows;
    const family = familyOf(this.type);
    const hasOrder = !UNORDERED.has(this.type.primitive);
    const others: [Term, Keys][] = [[bind(this.type), [...this.keys, [null]]]];
    if (b) others.push([b, [[]]]);
    yield* this.holds("nullTests", { kind: "missing", term: a }, [[]]);
    for (const [right, keys] of others) {
      // `eq` and `lt` show how the database takes each value, so a few values will do for the others.
      const few = keys.filter((_, index) => index < 2 || index >= keys.length - 3);
      for (const [operator, sort] of entriesOf(COMPARISONS)) {
        const test: Condition = { kind: "compare", operator, left: a, right };
        if (hasOrder || sort === "Equality")
          yield* this.holds(`${family}${sort}`, test, operator === "eq" || operator === "lt" ? keys : few);
      }
      yield* this.holds(`${family}Equality`, { kind: "same", left: a, right }, few);
    }
    // A table without a key is sorted by all its columns, binary ones included.
    for (const descending of hasOrder || family === "binary" ? [false, true] : []) {
      const order = [{ kind: "orderKey", term: a, descending } as const];
      const statement = select(this.subject, [a], { ...relation, order });
      yield { operation: `${family}Order`, statement, keys: [[]] };
    }
  }

  private *lists(): Iterable<Probe> {
    const { type, subject } = this;
    const alternate = (parity: number): string[] => subject.values.filter((_, index) => index % 2 === parity);
    const lists = [alternate(0), alternate(1), [], ...(type === XS.integer ? [LONG_LIST] : [])];
    const isIn: Condition = { kind: "in", term: this.rows.a, list: { kind: "bindList", type, index: 0 } };
    yield* this.holds(
      "lists",
      isIn,
      lists.map((list) => [list]),
    );
  }

  private *conditionals(): Iterable<Probe> {
    const { type } = this;
    const { a, b = bind(type) } = this.rows;
    const keys = this.subject.isSample ? this.keys.slice(0, 2) : [[]];
    yield this.gives({ kind: "coalesce", type, operands: [a, bind(type)] }, this.keys);
    yield this.gives(
      { kind: "case", type, condition: { kind: "missing", term: a }, then: b, otherwise: a },
      keys,
    );
  }

  private *textTests(): Iterable<Probe> {
    const { a, b } = this.rows;
    for (const [operator, patterns] of entriesOf(PATTERNS)) {
      const test: Condition = { kind: "text", operator, term: a, pattern: bind(XS.string) };
      yield* this.holds(nameOf(test), test, patterns?.map((pattern) => [pattern]) ?? this.keys);
      if (b && !patterns) yield* this.holds(nameOf(test), { ...test, pattern: b }, [[]]);
    }
  }

  private *operation(operator: Operator, { result, first, rest }: Signature): Iterable<Probe> {
    const { a, b } = this.rows;
    if (operator === "cast" && keepsText(this.type, XS[result])) return;
    const on = (...operands: Term[]): Term => ({ kind: "operation", type: XS[result], operator, operands });
    const operands = rest.map((each) => {
      if (typeof each !== "string") return each;
      return { kind: each, values: each === first ? this.subject.values : AWKWARD[each] };
    });
    const keys = operands.reduce<string[][]>(
      (earlier, { values }) => earlier.flatMap((key) => values.map((value) => [...key, value])),
      [[]],
    );
    const types = operands.map(({ kind }) => XS[kind]);
    yield this.gives(on(a, ...types.map((type, index) => bind(type, index))), keys);
    if (b && rest.length === 1 && rest[0] === first) yield this.gives(on(a, b), [[]]);
    for (const key of types.some(isNumber) || rest.length > 1 ? keys.slice(0, LITERALS) : [])
      yield this.gives(on(a, ...types.map((type, index) => literal(key[index] ?? null, type))), [[]]);
  }

  private *aggregates(): Iterable<Probe> {
    const { type, subject } = this;
    const { relation, a, b = a } = this.rows;
    const family = familyOf(type);
    const measure = (
      operation: Declinable,
      by: Term[],
      name: "count" | "sum" | "min" | "max",
      of: Term,
    ): Probe => {
      const groups = grouped(relation, by);
      const value = groupAggregate(groups.id, name, of, name === "count" ? XS.integer : type);
      return { operation, statement: select(subject, [...groups.keys, value], groups.relation), keys: [[]] };
    };
    yield measure(`${family}Equality`, [a], "count", b);
    if (!UNORDERED.has(type.primitive))
      for (const name of ["min", "max"] as const) yield measure(`${family}Order`, [], name, a);
    // A sum of doubles depends on their order, unless they are equal.
    if (isNumber(type))
      yield measure(nameOf(groupAggregate(0, "sum", a, type)), family === "double" ? [a] : [], "sum", a);
  }

  /** Selects the term beside what it is computed from. */
  private gives(term: Term, keys: Keys, operation = nameOf(term), perKey = false): Probe {
    const outputs = [...inputsOf(this.rows), term];
    const binds = bindsIn(term, perKey);
    return { operation, statement: select(this.subject, outputs, this.rows.relation, { binds }), keys };
  }

  /** On a sample the condition is selected, since a row that a filter lost could as well have been deleted. */
  private *holds(operation: Declinable, condition: Condition, keys: Keys, perKey = false): Iterable<Probe> {
    const { subject, rows } = this;
    if (subject.isSample) {
      const [then, otherwise] = [integer(1), missingTerm(XS.integer)];
      const shown: Term = { kind: "case", type: XS.integer, condition, then, otherwise };
      yield { ...this.gives(shown, keys, operation, perKey), condition };
      return;
    }
    const binds = bindsIn(condition, perKey);
    const where = (test: Condition): Probe["statement"] =>
      select(subject, inputsOf(rows), { ...rows.relation, where: [test] }, { binds });
    yield { operation, statement: where(condition), condition, keys };
    if (!perKey && operation !== "emptyStrings")
      yield {
        operation: "negation",
        statement: where({ kind: "not", operand: condition }),
        keys: keys.slice(-2),
      };
  }
}
