import type { Catalog } from "../catalog/catalog.js";
import { functionId } from "../catalog/ids.js";
import { resolveMemberPath } from "../dataspace/look-up/member-path.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import type { Model } from "../dataspace/model/model.js";
import type { Table } from "../dataspace/model/table.js";
import { OriginTracer, type Origin } from "../plan/lineage/field-origins.js";
import type { Restrictions } from "../plan/restrictions/restrictions.js";
import type { ElementDeclaration } from "../xsd/schema.js";
import type { FieldOrigin, Lineage } from "./protocol.js";

/** Tells one caller where fields come from, naming only the tables, columns and functions in that caller's catalog. */
export class Lineages {
  private readonly readers = new Map<Table, DataFunction>();

  constructor(
    private readonly model: Model,
    private readonly catalog: Catalog,
    private readonly restrictions: Restrictions | undefined,
  ) {
    for (const read of model.services.flatMap(({ functions }) => functions))
      if ("table" in read.implementation && !read.hasSideEffects)
        this.readers.set(read.implementation.table, read);
  }

  /** A formula is a piece of the source, so it is given only with that. */
  of(
    read: DataFunction,
    element: ElementDeclaration,
    withFormulas: boolean,
  ): (path: string) => Lineage | undefined {
    const tracer = new OriginTracer(this.model, read, this.restrictions);
    return (path) => {
      const found = resolveMemberPath(element, path);
      if ("problem" in found) return undefined;
      const { origins, formula, isOpaque } = tracer.trace(found.members);
      const shown = origins.flatMap((origin) => this.describe(origin) ?? []);
      if (shown.length < origins.length) return undefined;
      return { origins: shown, formula: withFormulas ? formula : formula && "…", isOpaque };
    };
  }

  private describe(origin: Origin): FieldOrigin | undefined {
    if (origin.kind === "parameter") return origin;
    const callee = origin.kind === "function" ? origin.function : this.readers.get(origin.table);
    const service = this.catalog.services.find(({ id }) => id === callee?.service.id);
    if (!callee || !service) return undefined;
    if (this.restrictions && !service.functions.some(({ id }) => id === functionId(callee))) return undefined;
    if (origin.kind === "function") return { kind: "function", name: callee.name.local, service: service.id };

    const { table, column } = origin;
    const isHidden =
      column &&
      table.element === callee.service.element &&
      !service.type?.fields.some(({ path }) => path === column.member.name.local);
    if (isHidden) return undefined;
    return {
      kind: "table",
      name: table.name,
      source: table.file ? "file" : table.source,
      column: column?.name,
      nativeType: column?.nativeType,
      service: service.id,
    };
  }
}
