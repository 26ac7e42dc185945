import { ORDINAL } from "../../dataspace/model/ordinal.js";
import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import { and, missing, or, TRUE } from "../algebra/conditions.js";
import type { Term } from "../algebra/nodes.js";
import { freeRanges, newRangeId } from "../algebra/ranges.js";
import { columnTerm, filtered } from "../algebra/relations.js";
import { isText } from "../algebra/terms.js";
import { compareTerms } from "../analysis/comparison.js";
import type { PlanOptions, PlanVariant } from "../plan.js";
import { LevelBuilder } from "../planner/level-builder.js";
import { leadsToRows, placeTerm, type Place, type RowSource } from "./lineage.js";

/** A test that the term has one of the texts. Null stands for a missing value. */
export interface ValueTest {
  readonly term: Term;
  readonly texts: readonly (string | null)[];
}

/**
 * A plan that finds the rows to write. The texts of the tests are its parameters, or among its inputs if it is for
 * many searches at once. Its one result cell holds a row of `outputs` for each record found.
 */
export interface SearchPlan extends PlanVariant {
  /** An enclosing record's place, or the index of a text among those of all the tests. */
  readonly inputs: readonly (Place | number | undefined)[];
  readonly outputs: readonly Place[];
}

/** Plans finding the rows behind records, under the read function's own conditions. */
export function planSearch(
  options: PlanOptions,
  source: RowSource,
  tests: readonly ValueTest[],
  isForMany: boolean,
): SearchPlan {
  const context = { ...options, speculative: false, inMemory: new Set<string>() };
  const level = new LevelBuilder(context);
  const inputs: (Place | number | undefined)[] = [];
  level.provide(freeRanges(source.relation), {
    supply(output) {
      const isOutput = ({ use, column }: Place): boolean =>
        output.kind === "column" && output.range === use.range && output.column === column;
      inputs.push(source.outerPlaces.find(isOutput));
      return level.newInput();
    },
  });

  /** Stands as a column of a range of its own, which the planner takes for an enclosing record's. */
  const input = (type: SimpleType, index: number): Term => {
    const range = newRangeId();
    const supply = (): number => {
      inputs.push(index);
      return level.newInput();
    };
    level.provide([range], { supply });
    return columnTerm(range, { ...ORDINAL, type });
  };

  let count = 0;
  const conditions = tests.map(({ term, texts }) => {
    const type = isText(term.type) ? XS.string : term.type;
    const alternatives = texts.map((text) => {
      const index = count++;
      const parameter: Term = isForMany
        ? input(type, index)
        : { kind: "parameter", type, index, optional: false };
      return text === null ? missing(term) : (compareTerms("eq", term, parameter) ?? TRUE);
    });
    return or(...alternatives);
  });
  const { child, gather } = level.nest(filtered(source.relation, and(...conditions)));
  const outputs = source.uses.flatMap((use) => [...use.places.values()].filter(isWanted));
  const slots = [
    gather({ kind: "records", slots: outputs.map((place) => child.slotOfTerm(placeTerm(place))) }),
  ];
  return { level, slots, inputs, outputs, inMemory: [...context.inMemory] };
}

/** A row without a key is told from others by all of its values. */
function isWanted(place: Place): boolean {
  return leadsToRows(place) || place.use.table.key.length === 0;
}
