import type { Report } from "../../common/diagnostic.js";
import { sameMembers } from "../../dataspace/look-up/member-path.js";
import type { Key } from "../../dataspace/model/data-service.js";
import { startsWith, type RecordLineage } from "../../plan/lineage/lineage.js";
import type { WriteTarget } from "../../plan/lineage/write-target.js";
import type { Member } from "../../xsd/schema.js";
import type { NameTable } from "../naming/name-table.js";
import { pascalCase } from "../naming/spelling.js";
import { INPUT_ROLES, type RecordInput, type ObjectShape, type Property } from "../schema/api.js";
import { keyArguments } from "../schema/key-look-up.js";

/** An override may write any field, so none is left out of its input. */
type InputTarget = WriteTarget & { readonly isOverridden: boolean };

export class RecordInputs {
  readonly #ofTargets = new Map<RecordLineage, RecordInput>();
  readonly #ofShapes = new Map<ObjectShape, RecordInput>();
  readonly #types: NameTable;
  readonly #report: Report;

  constructor(types: NameTable, report: Report) {
    this.#types = types;
    this.#report = report;
  }

  /** For records that the gateway decomposes. */
  ofTarget(shape: ObjectShape, target: InputTarget, key: Key | undefined): RecordInput {
    // An override of a document may tell its records apart in any way.
    if (target.isOverridden && target.root.tables.length === 0) return this.ofShape(shape, key);
    let input = this.#ofTargets.get(target.root);
    if (!input)
      this.#ofTargets.set(
        target.root,
        (input = this.#traced(shape, shape.name, target, target.root, [], key ?? ownKey(target.root))),
      );
    return input;
  }

  /** For records that the user's own code writes, so that any field may count. */
  ofShape(shape: ObjectShape, key?: Key): RecordInput {
    const known = this.#ofShapes.get(shape);
    if (known) return known;
    const input = this.#create(shape, shape.name, key);
    this.#ofShapes.set(shape, input);
    for (const [property, member] of membersOf(shape)) {
      const nested = property.shape.kind === "object" ? this.ofShape(property.shape) : undefined;
      input.fields.push({ property, member, creatable: true, nested });
    }
    return input;
  }

  #traced(
    shape: ObjectShape,
    name: string,
    target: InputTarget,
    record: RecordLineage,
    above: readonly Member[],
    key: Key | undefined,
  ): RecordInput {
    const input = this.#create(shape, name, key);
    const mapped = target.mappings
      .filter((mapping) => mapping.record === record)
      .flatMap(({ inputs }) => inputs);
    // An override gets every field anyway, and looking one up does not change the names of its types.
    const fields = record.fields.filter(({ place }) => !(target.isOverridden && place.use.lookUp));
    const written = [...fields, ...record.children].map(({ path }) => path).concat(mapped);
    for (const [property, member] of membersOf(shape)) {
      const path = [...above, member];
      const child = record.children.find((each) => sameMembers(each.path, path));
      const inner = property.shape.kind === "object" ? property.shape : undefined;
      if (!written.some((other) => startsWith(other, path))) {
        if (target.isOverridden)
          input.fields.push({ property, member, creatable: true, nested: inner && this.ofShape(inner) });
        continue;
      }
      const innerName = name + pascalCase(property.name);
      const nested =
        inner &&
        (child
          ? this.#traced(inner, innerName, target, child, [], member.many ? ownKey(child) : undefined)
          : this.#traced(inner, innerName, target, record, path, undefined));
      const isLookedUp = fields.some((field) => sameMembers(field.path, path) && !field.place.use.isMain);
      const creatable =
        target.isOverridden || !isLookedUp || mapped.some((other) => sameMembers(other, path));
      input.fields.push({ property, member, creatable, nested });
    }
    return input;
  }

  #create(shape: ObjectShape, name: string, key: Key | undefined): RecordInput {
    const names = new Map(
      INPUT_ROLES.map((role) => [role, this.#types.takeFree(name + role, `${role} of ${name}`)]),
    );
    return { names, fields: [], links: [], key: key ? keyArguments(shape, key, this.#report) : [] };
  }
}

function membersOf({ properties }: ObjectShape): (readonly [Property, Member])[] {
  return properties.flatMap((property) =>
    property.origin.kind === "member" ? [[property, property.origin.member] as const] : [],
  );
}

/** The fields that show the record's key, less what the record around it already says. */
function ownKey(record: RecordLineage): Key | undefined {
  const main = record.tables.filter(({ isMain }) => isMain);
  const places = (main.length > 0 ? main : record.tables).flatMap(({ table, places }) =>
    table.key.flatMap((column) => places.get(column) ?? []),
  );
  const open = places.filter((place) =>
    record.equalTo(place).every(({ use }) => record.tables.includes(use)),
  );
  const paths = open
    .flatMap((place) => record.fields.find((field) => record.equalTo(place).includes(field.place)) ?? [])
    .map(({ path }) => path);
  return paths.length > 0 ? { fields: [...new Set(paths)] } : undefined;
}
