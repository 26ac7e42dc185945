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
import { sourcesWritten, type TableWrite } from "./table-writes.js";

/** Gathers the writes of rows that one call of an external procedure comes to. */
export class WritePlan {
  private readonly planned: TableWrite[] = [];
  private readonly keys: (() => ElementNode)[] = [];

  constructor(
    private readonly procedure: DataFunction,
    private readonly reader: RecordReader,
    private readonly target: ChangeTarget,
  ) {}

  async add(record: ElementNode): Promise<void> {
    const { procedure, reader, target, planned } = this;
    const changes = changeSetOf(record);
    if (procedure.kind === "create") return this.create(record);
    if (procedure.kind === "delete") {
      const planner = new ChangePlanner(changes ?? { origins: new Map(), partial: false }, target, planned);
      return planner.delete(reader, changes?.before ?? record);
    }
    if (!changes) {
      const message = `${procedure.name.local}() takes changed elements, which say what the old values were.`;
      throw new DataspaceError("XPTY0004", message);
    }
    const own: TableWrite[] = [];
    await new ChangePlanner(changes, target, own).update(reader, changes.before, changes.after);
    if (changes.partial || sourcesWritten(own).size > 0) for (const write of own) planned.push(write);
  }

  writes(): TableWrite[] {
    return mergeWrites(this.planned);
  }

  /** Once the writes have run. */
  createdKeys(): ElementNode[] {
    return this.keys.map((key) => key());
  }

  /** A document has no row, so it is the records in it that are created. Those of its first list give the keys. */
  private async create(element: ElementNode): Promise<void> {
    const { lineage } = this.reader;
    const declaration = elementOf(this.procedure.returns);
    const isDocument = lineage.tables.length === 0;
    const readers = isDocument ? lineage.children.map((child) => this.reader.child(child)) : [this.reader];
    for (const [index, reader] of readers.entries()) {
      const key = index === 0 ? declaration : undefined;
      if (key) checkKeyIsVisible(key, reader);
      for (const record of recordsAt(element, reader.lineage.path)) {
        const known = await planCreate(reader, record, new Map(), this.planned);
        if (key) this.keys.push(() => createdKey(key, reader.lineage, known));
      }
    }
  }
}
