import { parsePragma } from "../../../src/dataspace/files/pragma.js";
import { Problems } from "../../../src/dataspace/files/service-file.js";
import type { DataFunction } from "../../../src/dataspace/model/data-service.js";
import { badInput } from "../../../src/plan/filter/operands.js";
import { sameName, type QName } from "../../../src/xml/qname.js";
import { findAttribute, resolveQName } from "../../../src/xml/tree.js";
import { insertion, type Edit } from "../../import/merge/edits.js";
import { Prolog } from "../prolog.js";
import type { Count } from "./shape.js";

/** Makes a function return the element. `schema` is the file to import for it, unless the service does already. */
export function typeEdits(
  target: DataFunction,
  name: QName,
  count: Count,
  schema: string | undefined,
): Edit[] {
  const prolog = new Prolog(target.service.module);
  if (schema !== undefined) prolog.importSchema(name.uri, schema);
  const spell = (): string => prolog.typeName(name);
  const edits = [...returnEdits(target, name, count, spell), ...targetTypeEdits(target, name, spell)];
  return [...prolog.edits(), ...edits];
}

function returnEdits(
  { declaration, service }: DataFunction,
  name: QName,
  { optional, many }: Count,
  spell: () => string,
): Edit[] {
  const { returnType, parameters } = declaration;
  const item = returnType?.item;
  const declared = item?.kind === "element" || item?.kind === "schema-element" ? item.name : undefined;
  if (declared && sameName(declared, name)) return [];
  const inferred = many ? "*" : optional ? "?" : "";
  if (returnType)
    return [
      {
        start: returnType.start,
        end: returnType.end,
        text: `element(${spell()})${declared || item?.kind === "element" ? returnType.occurrence : inferred}`,
      },
    ];
  const last = parameters.at(-1);
  const from = last ? Math.max(last.end, last.type?.end ?? 0) : declaration.start;
  return [
    insertion(afterParameters(service.module.syntax.source.text, from), ` as element(${spell()})${inferred}`),
  ];
}

/** Just past the next `)` outside comments. */
function afterParameters(text: string, from: number): number {
  let depth = 0;
  for (const { 0: mark, index } of text.slice(from).matchAll(/\(:|:\)|\)/g)) {
    if (mark !== ")") depth += mark === "(:" ? 1 : -1;
    else if (depth === 0) return from + index + 1;
  }
  throw badInput("The function's parameters have no end.");
}

/** A target type that no schema declares is a placeholder, which a read function's type replaces. */
function targetTypeEdits(
  { kind, service: { module, element } }: DataFunction,
  name: QName,
  spell: () => string,
): Edit[] {
  const {
    source,
    pragmas: [pragma],
  } = module.syntax;
  const problems = new Problems(source, () => undefined);
  const root =
    kind === "read" && !element && pragma
      ? parsePragma(pragma, { module, problems, lacksSchemas: true })
      : undefined;
  const attribute = root && findAttribute(root, "targetType");
  if (!root || attribute?.offset === undefined) return [];
  const current = resolveQName(root, attribute.value);
  const isReturned = module.syntax.functions.some(
    ({ returnType }) =>
      returnType && "name" in returnType.item && current && returnType.item.name?.local === current.local,
  );
  if (current?.local === name.local || isReturned) return [];
  const [written = ""] = /^[^"']*("[^"]*"|'[^']*')/.exec(source.text.slice(attribute.offset)) ?? [];
  return [
    { start: attribute.offset, end: attribute.offset + written.length, text: `targetType="${spell()}"` },
  ];
}
