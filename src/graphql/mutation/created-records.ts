import { append } from "../../common/append.js";
import { sameMembers } from "../../dataspace/look-up/member-path.js";
import type { DataFunction, DataService } from "../../dataspace/model/data-service.js";
import type { Facts } from "../../plan/facts.js";
import type { RecordLineage } from "../../plan/lineage/lineage.js";
import { keyPlace } from "../../update/created-key.js";
import type { Member } from "../../xsd/schema.js";
import type { ChangedRecords, Mutation, ObjectShape } from "../schema/api.js";

export type KeyedList = Omit<ChangedRecords, "typeName">;

/** Gives the field `record` to each type that create procedures return as their key. */
export function addCreatedRecords(
  mutations: readonly Mutation[],
  lists: ReadonlyMap<DataService, KeyedList>,
  facts: Facts,
): void {
  const creators = new Map<ObjectShape, DataFunction[]>();
  for (const { procedure, result } of mutations) {
    const shape = typeof result === "object" ? result.shape : undefined;
    const isRecord =
      "element" in procedure.returns.item && procedure.returns.item.element === procedure.service.element;
    if (procedure.kind === "create" && shape?.kind === "object" && !isRecord)
      append(creators, shape, procedure);
  }

  for (const [keyShape, procedures] of creators) {
    const owner = procedures.find(
      (each) => lists.has(each.service) && procedures.every((other) => isAlsoCreated(each, other, facts)),
    );
    const list = owner && lists.get(owner.service);
    if (!owner || !list) continue;
    const key = list.key.map(({ path }) => path);
    const heldAs = key.flatMap((path) => {
      const member = keyShape.type.members.find((each) =>
        holds(each, path, facts.writeTargetOf(owner)?.root),
      );
      return member ? [[member]] : [];
    });
    if (heldAs.length < key.length) continue;
    let name = "record";
    while (keyShape.fields.has(name)) name += "_";
    const origin = { kind: "sameKey", function: list.read, key, heldAs } as const;
    const description = "The new record, as it is stored.";
    const property = { name, description, origin, shape: list.shape, many: false, nullable: true };
    keyShape.fields.set(name, { kind: "read", property });
  }
}

/** Whether `other` makes one of the owner's records. A view may return its table's key, and the record is then that row. */
function isAlsoCreated(
  { service, implementation }: DataFunction,
  other: DataFunction,
  facts: Facts,
): boolean {
  if (other.service === service) return true;
  const tables = facts.writeTargetOf(other)?.root.tables ?? [];
  return (
    implementation.kind === "table" &&
    tables.some(({ isMain, table }) => isMain && table === implementation.table)
  );
}

/** Whether the key element's member has the value of the record's field at `path`. */
export function holds(member: Member, path: readonly Member[], lineage: RecordLineage | undefined): boolean {
  if (member.kind !== "element" || member.many) return false;
  const { local } = member.name;
  if (!lineage) return path.length === 1 && path.some((step) => "name" in step && step.name.local === local);
  const place = keyPlace(lineage, local);
  const field = lineage.fields.find((each) => sameMembers(each.path, path));
  return place !== undefined && field !== undefined && lineage.equalTo(place).includes(field.place);
}
