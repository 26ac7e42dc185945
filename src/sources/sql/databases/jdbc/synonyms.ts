import { DatabaseError } from "../../connections/database-error.js";
import { tableId, type RunSql, type TableName } from "../../introspection/found-table.js";
import type { JdbcVendor } from "./vendor.js";

/** Follows synonyms to what they stand for. JDBC lists their names but not their targets, so the vendor's SQL does. */
export class Synonyms {
  private readonly bySchema = new Map<string, ReadonlyMap<string, TableName>>();

  constructor(
    private readonly query: RunSql,
    private readonly vendor: Pick<JdbcVendor, "synonyms">,
  ) {}

  /** The name itself if it is no synonym. */
  async resolve(start: TableName): Promise<TableName> {
    const seen = new Set<string>();
    let current = start;
    while (!seen.has(tableId(current))) {
      seen.add(tableId(current));
      current = (await this.listed(current.schema)).get(current.name) ?? current;
    }
    return current;
  }

  /** Each synonym of the schema, with what it stands for in the end. */
  async in(schema: string): Promise<Map<string, TableName>> {
    const targets = new Map<string, TableName>();
    for (const [name, target] of await this.listed(schema)) targets.set(name, await this.resolve(target));
    return targets;
  }

  private async listed(schema: string): Promise<ReadonlyMap<string, TableName>> {
    const found = this.bySchema.get(schema) ?? (await this.read(schema));
    this.bySchema.set(schema, found);
    return found;
  }

  private async read(schema: string): Promise<Map<string, TableName>> {
    const { synonyms } = this.vendor;
    try {
      const rows = synonyms === undefined ? [] : await this.query(synonyms, [schema]);
      return new Map(
        rows.map(([name, owner, target]) => [name ?? "", { schema: owner ?? schema, name: target ?? "" }]),
      );
    } catch (error) {
      // A database that only speaks the vendor's SQL lacks its catalog, and the functions that read that.
      if (error instanceof DatabaseError && ["schemaChanged", "other"].includes(error.fault))
        return new Map();
      throw error;
    }
  }
}
