import { elementOf } from "../../dataspace/model/data-type.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Table } from "../../dataspace/model/table.js";
import type { ElementDeclaration } from "../../xsd/schema.js";

/**
 * Numbers tables so that each is deeper than those that it refers to: `CUSTOMER` 0, `ORDER` 1, `ORDER_LINE` 2.
 * Foreign keys are guessed from navigation functions: of two tables, the one that is surer of finding exactly one row
 * in the other holds the key.
 */
export function tableDepths({ services }: Model): Map<Table, number> {
  const functions = services.flatMap((service) => service.functions);
  const tables = new Map<ElementDeclaration | undefined, Table>(
    functions.flatMap(({ implementation: it }) =>
      it.kind === "table" ? [[it.table.element, it.table]] : [],
    ),
  );
  const sureness = new Map([...tables.values()].map((table) => [table, new Map<Table, number>()]));
  for (const { kind, parameters, returns, isMandatory } of functions) {
    const from = parameters[0] && tables.get(elementOf(parameters[0].type));
    const to = tables.get(elementOf(returns));
    const targets = from && sureness.get(from);
    if (kind === "navigate" && to && !returns.many)
      targets?.set(to, Math.max(targets.get(to) ?? 0, returns.optional && !isMandatory ? 1 : 2));
  }

  const depths = new Map<Table, number>();
  const depthOf = (table: Table): number => {
    if (!depths.has(table)) {
      // Ends a cycle.
      depths.set(table, 0);
      const referred = [...(sureness.get(table) ?? [])].filter(
        ([other, sure]) => sure > (sureness.get(other)?.get(table) ?? 0),
      );
      depths.set(table, Math.max(0, ...referred.map(([other]) => depthOf(other) + 1)));
    }
    return depths.get(table) ?? 0;
  };
  for (const table of tables.values()) depthOf(table);
  return depths;
}
