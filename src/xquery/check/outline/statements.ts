import { nameKey } from "../../../xml/qname.js";
import type {
  Block,
  IterateStatement,
  SequenceType,
  Statement,
  TryStatement,
  WhileStatement,
} from "../../syntax/ast.js";
import { branches, type Branches } from "./conditions.js";
import type { ExpressionOutliner } from "./expression-outliner.js";
import { atomic, EMPTY, isSure, ITEM, NEVER, oneOf, present, UNKNOWN, type Outline } from "./outline.js";
import { bound, joined, type Place } from "./place.js";

/** A second round shows what one round leaves for the next. Further ones seldom add anything. */
const LOOP_ROUNDS = 2;

/** What an XQSE block can return, by following each way through it. */
export function outlineBlock(outliner: ExpressionOutliner, block: Block, place: Place): Outline {
  const walk = new BlockWalk(outliner);
  const ends = walk.run(block, [place]);
  return oneOf([
    ...walk.returned,
    ...(ends.length > 0 ? [EMPTY] : []),
    ...(outliner.isSpent ? [UNKNOWN] : []),
  ]);
}

class BlockWalk {
  readonly returned: Outline[] = [];
  /** The ways out of the innermost loop's body. */
  private jumps: Record<"break" | "continue", Place[]> = { break: [], continue: [] };
  /** The ways into the handlers of the innermost `try`. */
  private failures: Place[] = [];
  /** Of the block variables in scope, by `nameKey`. */
  private types = new Map<string, SequenceType | undefined>();

  constructor(private readonly outliner: ExpressionOutliner) {}

  /** The ways that go on after the statement. */
  run(statement: Statement, ways: readonly Place[]): Place[] {
    return this.outliner.isSpent ? [] : joined(ways.flatMap((way) => this.runFrom(statement, way)));
  }

  private runFrom(statement: Statement, place: Place): Place[] {
    const { outliner } = this;
    if (statement.kind !== "block") this.failures.push(place);
    switch (statement.kind) {
      case "block":
        return this.block(statement, place);
      case "declare":
      case "set": {
        const key = nameKey(statement.name);
        if (statement.kind === "declare") this.types.set(key, statement.type);
        const value = statement.value
          ? outliner.convert(outliner.expression(statement.value, place), this.types.get(key), place)
          : EMPTY;
        return value === NEVER ? [] : [bound(place, statement.name, value)];
      }
      case "ifStatement": {
        const { whenTrue, whenFalse } = branches(outliner, statement.condition, place);
        const afterTrue = this.run(statement.whenTrue, whenTrue);
        return [
          ...afterTrue,
          ...(statement.whenFalse ? this.run(statement.whenFalse, whenFalse) : whenFalse),
        ];
      }
      case "while":
        return this.while(statement, place);
      case "iterate":
        return this.iterate(statement, place);
      case "try":
        return this.try(statement, place);
      case "return":
        this.returned.push(outliner.expression(statement.value, place));
        return [];
      case "break":
      case "continue":
        this.jumps[statement.kind].push(place);
        return [];
      case "expressionStatement":
        return outliner.expression(statement.value, place) === NEVER ? [] : [place];
    }
  }

  private block({ statements }: Block, place: Place): Place[] {
    const outerTypes = this.types;
    this.types = new Map(outerTypes);
    const ends = statements.reduce<Place[]>((ways, statement) => this.run(statement, ways), [place]);
    this.types = outerTypes;
    // The block's variables give way to those that they hid.
    const own = statements.filter((statement) => statement.kind === "declare");
    return ends.map((end) =>
      own.reduce((way, { name }) => bound(way, name, place.variables.get(nameKey(name)) ?? UNKNOWN), end),
    );
  }

  private while({ condition, body }: WhileStatement, place: Place): Place[] {
    return this.loop(body, place, (way, round) => {
      // The same question can have another answer in the next round.
      const learned = [...way.learned].filter(
        ([, { outline }]) => round === 0 || outline.constant === undefined,
      );
      return branches(this.outliner, condition, { ...way, learned: new Map(learned) });
    });
  }

  private iterate({ name, position, value, body }: IterateStatement, place: Place): Place[] {
    const items = this.outliner.expression(value, place);
    const outer = place.variables.get(nameKey(name)) ?? UNKNOWN;
    const ends = this.loop(body, place, (way, round) => {
      const inside = bound(way, name, present(items));
      return {
        whenTrue: [position ? bound(inside, position, atomic(true)) : inside],
        whenFalse: round === 0 && isSure(items, ITEM) ? [] : [way],
      };
    });
    return ends.map((end) => bound(end, name, outer));
  }

  private loop(body: Block, place: Place, goesOn: (way: Place, round: number) => Branches): Place[] {
    const outerJumps = this.jumps;
    const exits: Place[] = [];
    let ways = [place];
    for (let round = 0; round <= LOOP_ROUNDS; round++) {
      const tests = ways.map((way) => goesOn(way, round));
      exits.push(...tests.flatMap(({ whenFalse }) => whenFalse));
      const entries = tests.flatMap(({ whenTrue }) => whenTrue);
      if (round === LOOP_ROUNDS) break;
      const jumps = (this.jumps = { break: exits, continue: [] });
      ways = joined([...this.run(body, entries), ...jumps.continue]);
    }
    this.jumps = outerJumps;
    return exits;
  }

  /** Any statement of the body may fail, and leaves the variables as they were before it. */
  private try({ body, catches }: TryStatement, place: Place): Place[] {
    const outerFailures = this.failures;
    this.failures = [];
    const ends = this.run(body, [place]);
    const failures = joined(this.failures);
    this.failures = [...outerFailures, ...failures];
    const handled = catches.flatMap(({ variables, body: handler }) =>
      this.run(
        handler,
        failures.map((way) => variables.reduce((each, name) => bound(each, name, UNKNOWN), way)),
      ),
    );
    return [...ends, ...handled];
  }
}
