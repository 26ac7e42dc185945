import { XS } from "../../xsd/builtin-types.js";
import { and, missing, or, TRUE } from "../algebra/conditions.js";
import type { Term } from "../algebra/nodes.js";
import { freeRanges } from "../algebra/ranges.js";
import { filtered } from "../algebra/relations.js";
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
 * A plan that finds the rows to write. Its parameters are the texts of the tests, in order. Its one result cell holds
 * a row of `outputs` for each record found.
 */
export interface SearchPlan extends PlanVariant {
  readonly inputs: readonly (Place | undefined)[];
  readonly outputs: readonly Place[];
}

/** Plans finding the rows behind records, under the read function's own conditions. */
export function planSearch(options: PlanOptions, source: RowSource, tests: readonly ValueTest[]): SearchPlan {
  const context = { ...options, speculative: false, inMemory: new Set<string>() };
  const level = new LevelBuilder(context);
  const inputs: (Place | undefined)[] = [];
  level.provide(freeRanges(source.relation), {
    supply(output) {
      const isOutput = ({ use, column }: Place): boolean =>
        output.kind === "column" && output.range === use.range && output.column === column;
      inputs.push(source.outerPlaces.find(isOutput));
      return level.newInput();
    },
  });

  let count = 0;
  const conditions = tests.map(({ term, texts }) => {
    const type = isText(term.type) ? XS.string : term.type;
    const alternatives = texts.map((text) => {
      const parameter: Term = { kind: "parameter", type, index: count++, optional: false };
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
