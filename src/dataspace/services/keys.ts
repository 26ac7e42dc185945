import type { ElementNode } from "../../xml/node.js";
import { membersOf, memberType, simpleTypeOf } from "../../xsd/members.js";
import type { ElementDeclaration, Member, SchemaType } from "../../xsd/schema.js";
import { attribute, child, children, elementAttribute, flag } from "../files/pragma.js";
import type { ServiceContext } from "../files/service-file.js";
import { sameMembers, resolveMemberPath, stepName } from "../look-up/member-path.js";
import type { Key } from "../model/data-service.js";
import { fieldName } from "./columns.js";

export interface KeyProblem {
  /** Which of the paths. */
  readonly index: number;
  readonly code: "REPEATING_KEY" | "BAD_KEY";
  readonly message: string;
}

export function resolveKey(
  element: ElementDeclaration,
  paths: readonly string[],
  complain: (problem: KeyProblem) => void,
): Key | undefined {
  const fields: (readonly Member[])[] = [];
  for (const [index, path] of paths.entries()) {
    const refuse = (code: KeyProblem["code"], reason: string): void =>
      complain({ index, code, message: `"${path}" cannot be a key field: ${reason}` });
    const result = resolveMemberPath(element, path);
    if ("problem" in result) {
      refuse("BAD_KEY", result.problem);
      continue;
    }
    const last = result.members.at(-1);
    const type = last && memberType(last);
    const repeating = result.members.find((member) => member.many);
    if (repeating)
      refuse("REPEATING_KEY", `${stepName(repeating)} can repeat within one ${element.name.local}.`);
    else if (!type || !simpleTypeOf(type)) refuse("BAD_KEY", "it holds no simple value.");
    else if (fields.some((field) => sameMembers(field, result.members)))
      refuse("BAD_KEY", "it is named twice.");
    else fields.push(result.members);
  }
  return fields.length > 0 && fields.length === paths.length ? { fields } : undefined;
}

/** The key that the file-level pragma declares: by a `key` entry, else by the fields marked `nativeKey`. */
export function declaredKey(
  element: ElementDeclaration,
  pragma: ElementNode,
  context: ServiceContext,
): Key | undefined {
  const { problems } = context;
  const resolve = (paths: readonly string[], at: ElementNode | undefined): Key | undefined =>
    resolveKey(element, paths, ({ code, message }) =>
      code === "REPEATING_KEY"
        ? problems.error(code, at?.offset, message)
        : problems.warn(code, at?.offset, message),
    );
  const native = children(pragma, "field").filter((field) => flag(child(field, "extension"), "nativeKey"));
  for (const entry of children(pragma, "key")) {
    const paths = keyPaths(element, entry, context);
    if (paths.length === 0 && native.length === 0 && !context.lacksSchemas) {
      const message = `This key has no fields: no imported schema declares ${attribute(entry, "type") ?? "them"}.`;
      problems.warn("BAD_KEY", entry.offset, message);
    }
    const key = resolve(paths, entry);
    if (key) return key;
  }
  return resolve(native.map(fieldName), native[0]);
}

/** The pragma's `uniqueKey` entries, which `import` writes for a table's other unique indexes. */
export function declaredUniqueKeys(
  element: ElementDeclaration,
  pragma: ElementNode,
  context: ServiceContext,
): Key[] {
  return children(pragma, "uniqueKey").flatMap(
    (entry) =>
      resolveKey(element, keyPaths(element, entry, context), ({ code, message }) =>
        context.problems.warn(code, entry.offset, message),
      ) ?? [],
  );
}

function keyPaths(element: ElementDeclaration, entry: ElementNode, context: ServiceContext): string[] {
  const listed = children(entry, "field").flatMap((field) => attribute(field, "xpath") ?? []);
  const keyElement = elementAttribute(entry, "type", context);
  const names =
    listed.length > 0 || !keyElement
      ? listed
      : membersOf(keyElement.type).flatMap((member) => stepName(member) ?? []);
  const selector = attribute(child(entry, "selector"), "xpath");
  return names.map((name) => (selector ? `${selector}/${name}` : (nearestPath(element.type, name) ?? name)));
}

/** Without a selector, a key field may still lie deeper. The nearest level that has it must have it once. */
function nearestPath(root: SchemaType, name: string): string | undefined {
  const seen = new Set([root]);
  for (let level = [{ prefix: "", type: root }]; level.length > 0;) {
    const steps = level.flatMap(({ prefix, type }) => membersOf(type).map((member) => ({ prefix, member })));
    const [match, other] = steps.filter(({ member }) => stepName(member) === name);
    if (match) return other ? undefined : match.prefix + name;
    level = steps.flatMap(({ prefix, member }) =>
      member.kind === "element" && !seen.has(member.element.type)
        ? { prefix: `${prefix}${member.name.local}/`, type: member.element.type }
        : [],
    );
    for (const { type } of level) seen.add(type);
  }
  return undefined;
}
