import { DataspaceError } from "../common/errors.js";
import type { Column } from "../dataspace/model/table.js";
import { checkInput } from "../plan/filter/operands.js";
import {
  startsWith,
  type FieldLineage,
  type Place,
  type RecordLineage,
  type TableUse,
} from "../plan/lineage/lineage.js";
import type { ColumnMapping } from "../plan/lineage/update-map.js";
import type { WriteTarget } from "../plan/lineage/write-target.js";
import type { ElementNode } from "../xml/node.js";
import { atomizeOptional } from "../xquery/evaluate/conversion.js";
import type { Sequence } from "../xquery/item.js";
import { atomicText, parseAtomic } from "../xsd/lexical.js";
import type { Member } from "../xsd/schema.js";
import type { RowFinder } from "./find-rows.js";
import { convertText, textAt } from "./record-values.js";
import { lookUp, type Known } from "./table-writes.js";

/** What decomposition needs from around it. */
export interface WriteContext {
  readonly mappings: readonly ColumnMapping[];
  readonly hidden: WriteTarget["hidden"];
  readonly hasRowRules: boolean;
  /** Whether 0 or a negative number, given for a generated key, asks for one. */
  readonly hasPlaceholders: boolean;
  readonly rows: RowFinder;
  /** The client's name for a member, where that is not its XML name. */
  nameOf(member: Member): string | undefined;
  evaluate(mapping: ColumnMapping, record: ElementNode): Promise<Sequence>;
}

/** Turns the fields of one kind of record into column values, and names them in errors. */
export class RecordReader {
  readonly mappings: readonly ColumnMapping[];

  constructor(
    readonly context: WriteContext,
    readonly lineage: RecordLineage,
    /** Such as `CustomerProfile/Order`. */
    readonly name: string,
    /** From the service's element. */
    readonly path: readonly Member[] = [],
    /** False where the record around it has at most one, so that it needs no key. */
    readonly isOneOfMany = true,
  ) {
    this.mappings = context.mappings.filter(({ record }) => record === lineage);
  }

  child(lineage: RecordLineage): RecordReader {
    const name = `${this.name}/${this.pathName(lineage.path)}`;
    const isOneOfMany = this.lineage.tables.length === 0 || lineage.path.some(({ many }) => many);
    return new RecordReader(this.context, lineage, name, [...this.path, ...lineage.path], isOneOfMany);
  }

  pathName(path: readonly Member[]): string {
    return path
      .map((member) => this.context.nameOf(member) ?? ("name" in member ? member.name.local : undefined))
      .filter((name) => name !== undefined)
      .join("/");
  }

  columnName(use: TableUse, column: Column): string {
    const place = use.places.get(column);
    const field =
      place && this.lineage.fields.find((each) => this.lineage.equalTo(place).includes(each.place));
    return field ? this.pathName(field.path) : column.name;
  }

  /** The record by its key, as far as that is known. */
  label(record: ElementNode | undefined, known: Known): string {
    const declared = this.lineage.key.flatMap(({ path, type }) => {
      const text = record && textAt(record, path, type);
      return typeof text === "string" ? [`${this.pathName(path)} ${JSON.stringify(text)}`] : [];
    });
    const use = this.lineage.tables.find(({ isMain }) => isMain) ?? this.lineage.tables[0];
    const ofRow = (use?.table.key ?? []).flatMap((column) => {
      const place = use?.places.get(column);
      const text = place && lookUp(this.lineage, known, place)?.text;
      return use && typeof text === "string"
        ? [`${this.columnName(use, column)} ${JSON.stringify(text)}`]
        : [];
    });
    const parts =
      ofRow.length > 0 && ofRow.length === use?.table.key.length
        ? ofRow
        : declared.length > 0
          ? declared
          : ofRow;
    return parts.length > 0 ? `${this.name} with ${parts.join(" and ")}` : this.name;
  }

  refuse(message: string): never {
    throw new DataspaceError("BAD_USER_INPUT", `${this.name}: ${message}`);
  }

  forbid(message: string): never {
    throw new DataspaceError("FORBIDDEN", `${this.name}: ${message}`);
  }

  /** Refuses a write that uses a hidden field. Those of nested records are left to their own readers. */
  forbidHidden(isUsed: (path: readonly Member[]) => boolean): void {
    for (const whole of this.context.hidden.filter((path) => startsWith(path, this.path))) {
      const path = whole.slice(this.path.length);
      if (!this.lineage.children.some((child) => startsWith(path, child.path)) && isUsed(path))
        this.forbid(`${this.pathName(path)} is hidden from the caller.`);
    }
  }

  /** A value as it was read. It may break a facet, as stored data can. */
  stored(record: ElementNode, { path, type, place }: FieldLineage): string | null | undefined {
    const text = textAt(record, path, type);
    if (typeof text !== "string") return text;
    if (text === "" && type.primitive === "string" && place.column.type.primitive !== "string") return null;
    return checkInput(`${this.name}/${this.pathName(path)}`, () =>
      convertText(text, type, place.column.type),
    );
  }

  /** Checks a value to be written against the facets of both the field and its column. */
  validate(record: ElementNode, { path, type, place }: FieldLineage, value: string | null): void {
    if (value === null) return;
    checkInput(`${this.name}/${this.pathName(path)}`, () => {
      parseAtomic(textAt(record, path, type) ?? "", type);
      parseAtomic(value, place.column.type);
    });
  }

  async mapped(mapping: ColumnMapping, record: ElementNode): Promise<string | null> {
    const value = atomizeOptional(await this.context.evaluate(mapping, record), "An update map's value");
    const { type } = mapping.place.column;
    const names = mapping.inputs.map((path) => this.pathName(path)).join(", ");
    const where = names
      ? `${this.name}/${names}`
      : `${this.name}: the update map's ${mapping.place.column.name}`;
    return value
      ? checkInput(where, () =>
          atomicText(parseAtomic(convertText(atomicText(value), value.type, type), type)),
        )
      : null;
  }

  /** Sets the column, and those that the record's own rows are joined by. Two fields that show one must agree. */
  assign(values: Map<Place, string | null>, place: Place, value: string | null): void {
    if (values.has(place) && values.get(place) !== value)
      this.refuse(`The fields that show ${place.column.name} are given different values.`);
    values.set(place, value);
    for (const other of place.use.isMain ? this.lineage.equalTo(place) : []) {
      if (other !== place && other.use.isMain && this.lineage.tables.includes(other.use))
        values.set(other, value === null ? null : convertText(value, place.column.type, other.column.type));
    }
  }
}
