import type { ElementNode } from "../../xml/node.js";
import { membersOf } from "../../xsd/members.js";
import { fileFormatSchema, type FileFormat } from "../config/settings/files.js";
import { attribute, child, children, flag } from "../files/pragma.js";
import type { Implementation, Key } from "../model/data-service.js";
import { elementOf } from "../model/data-type.js";
import type { Column, DataFile } from "../model/table.js";
import { fieldName } from "./columns.js";
import { fileElement } from "./external-kind.js";
import { dataType } from "./resolve-type.js";
import type { DeclaredFunction, ServiceOutline } from "./service-outline.js";

/** What an external function of a file's service does, or what is wrong with it. */
export function implementFile(
  { declaration, hasSideEffects }: DeclaredFunction,
  outline: ServiceOutline,
  key: Key | undefined,
): Implementation | string {
  if (hasSideEffects) return "a write to a file";
  if (declaration.parameters.length > 0) return "a read of a file with parameters";
  const returns = dataType(declaration.returnType, outline.module.schemas);
  const element = elementOf(returns) ?? outline.element;
  if (!element) return "on a file whose records no imported schema describes";

  const described = fileElement(outline.pragma);
  const columns = outline.columns.get(element) ?? [];
  const file: DataFile = {
    kind: described?.name.local === "xmlFile" ? "xml" : "delimited",
    service: outline.file.id,
    location: attribute(described, "file"),
    declaredIn: outline.file.path,
    format: readFormat(described, columns, outline),
    element,
    schemas: outline.module.schemas,
  };
  const isFlat =
    columns.length > 0 &&
    columns.length === membersOf(element.type).length &&
    columns.every(({ member }) => !member.many);
  if (file.kind === "xml" && !(isFlat && returns.many && columns.every(isPlainValue)))
    return { kind: "xmlFile", file };
  if (!isFlat) return "on a delimited file whose record is not a flat list of simple elements";

  const keyColumns = key?.fields.flatMap(([first]) => columns.filter(({ member }) => member === first)) ?? [];
  const name = declaration.name.local;
  return {
    kind: "table",
    table: {
      source: `${file.service}#${name}`,
      schema: undefined,
      name,
      element,
      columns,
      key: keyColumns.length === key?.fields.length ? keyColumns : [],
      hasOwnOrder: true,
      file,
    },
  };
}

/** Whether its text says all there is to say about the element. */
function isPlainValue({ member: { element }, type }: Column): boolean {
  return !element.nillable && element.type.kind === "simple" && type.primitive !== "QName";
}

function readFormat(
  described: ElementNode | undefined,
  columns: readonly Column[],
  { pragma, problems }: ServiceOutline,
): FileFormat {
  const written = (name: string): string | undefined => attribute(described, name);
  const widths = written("widths") ?? written("fixedLength")?.match(/^\s*\d+([\s,;]+\d+)+\s*$/)?.[0];
  const sizes = new Map(
    children(pragma, "field").map((field) => [
      fieldName(field),
      attribute(child(field, "extension"), "nativeSize"),
    ]),
  );
  const sizeOf = ({ member, type }: Column): number =>
    Number(sizes.get(member.name.local) ?? type.facets.length ?? type.facets.maxLength);
  const fieldWidths = flag(described, "fixedLength") ? columns.map(sizeOf) : undefined;
  const skipLines = written("skipLines");
  const { data, error } = fileFormatSchema.safeParse({
    encoding: written("encoding"),
    // XML turns a tab in an attribute into a space, so with a header the tab is found again.
    delimiter: written("delimiter"),
    quote: described?.attributes.find(({ name }) => name.local === "quote")?.value,
    hasHeader: flag(described, "hasHeader"),
    skipLines: skipLines && Number(skipLines),
    widths:
      widths
        ?.trim()
        .split(/[\s,;]+/)
        .map(Number) ?? fieldWidths,
    trim: flag(described, "trim"),
    decimalSeparator: written("decimalSeparator"),
    dateOrder: written("dateOrder")?.toUpperCase(),
    totalRow: written("totalRow"),
    nullValues: written("nullValues")?.split("|"),
  });
  const [issue] = error?.issues ?? [];
  if (issue) {
    const [name] = issue.path;
    const message =
      name === "widths"
        ? 'A fixed-width file needs a width for each column: widths="8 20 6", or a nativeSize in each field.'
        : `The attribute ${String(name)} is wrong: ${issue.message}.`;
    problems.error("BAD_PRAGMA", described?.offset, message);
  }
  return data ?? {};
}
