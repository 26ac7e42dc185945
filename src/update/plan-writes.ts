import { DataspaceError } from "../common/errors.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import { elementOf } from "../dataspace/model/data-type.js";
import type { ElementNode } from "../xml/node.js";
import { changeSetOf } from "../xquery/change-set.js";
import { checkKeyIsVisible, createdKey } from "./created-key.js";
import { mergeWrites } from "./merge-writes.js";
import { ChangePlanner } from "./plan-change.js";
import { planCreate } from "./plan-create.js";
import type { ChangeTarget } from "./plan-rows.js";
import type { RecordReader } from "./record-reader.js";
import { recordsAt } from "./record-values.js";
import { allInOrder } from "./side-by-side.js";
import { sourcesWritten, type TableWrite } from "./table-writes.js";

/** What one record comes to. */
interface Planned {
  readonly writes: TableWrite[];
  readonly keys: (() => ElementNode)[];
}

/** Gathers the writes of rows that one call of an external procedure comes to. */
export class WritePlan {
  private planned: Planned[] = [];

  constructor(
    private readonly procedure: DataFunction,
    private readonly reader: RecordReader,
    private readonly target: ChangeTarget,
  ) {}

  /** Records are planned side by side, so that those which must be read and locked first share statements for it. */
  async add(records: readonly ElementNode[]): Promise<void> {
    const isCreate = this.procedure.kind === "create";
    const plan = async (record: ElementNode): Promise<Planned> =>
      isCreate ? this.create(record) : { writes: await this.change(record), keys: [] };
    this.planned = this.planned.concat(await allInOrder(records.map(plan)));
  }

  private async change(record: ElementNode): Promise<TableWrite[]> {
    const { procedure, reader, target } = this;
    const changes = changeSetOf(record);
    const own: TableWrite[] = [];
    if (procedure.kind === "delete") {
      const planner = new ChangePlanner(changes ?? { origins: new Map(), partial: false }, target, own);
      await planner.delete(reader, changes?.before ?? record);
      return own;
    }
    if (!changes) {
      const message = `${procedure.name.local}() takes changed elements, which say what the old values were.`;
      throw new DataspaceError("XPTY0004", message);
    }
    await new ChangePlanner(changes, target, own).update(reader, changes.before, changes.after);
    return changes.partial || sourcesWritten(own).size > 0 ? own : [];
  }

  writes(): TableWrite[] {
    return mergeWrites(this.planned.flatMap(({ writes }) => writes));
  }

  /** Once the writes have run. */
  createdKeys(): ElementNode[] {
    return this.planned.flatMap(({ keys }) => keys.map((key) => key()));
  }

  /** A document has no row, so it is the records in it that are created. Those of its first list give the keys. */
  private async create(element: ElementNode): Promise<Planned> {
    const planned: Planned = { writes: [], keys: [] };
    const { lineage } = this.reader;
    const declaration = elementOf(this.procedure.returns);
    const isDocument = lineage.tables.length === 0;
    const readers = isDocument ? lineage.children.map((child) => this.reader.child(child)) : [this.reader];
    for (const [index, reader] of readers.entries()) {
      const key = index === 0 ? declaration : undefined;
      if (key) checkKeyIsVisible(key, reader);
      for (const record of recordsAt(element, reader.lineage.path)) {
        const known = await planCreate(reader, record, new Map(), planned.writes);
        if (key) planned.keys.push(() => createdKey(key, reader.lineage, known));
      }
    }
    return planned;
  }
}
