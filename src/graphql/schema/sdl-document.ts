import { Kind, print } from "graphql";
import { required } from "../../common/errors.js";
import type { Helper, Leaf, NamedShape } from "./api.js";
import { JSON_SCALAR } from "./json-scalar.js";
import { EXACT_SCALARS } from "./scalars.js";
import { SHARED_TYPES } from "./shared-types.js";

const PLACEHOLDER_FIELD = '"Always null. GraphQL allows no type without fields."\n_empty: Boolean';

export function described(description: string | undefined, definition: string): string {
  const value = description?.trim().replace(/^[ \t]+/gm, "");
  if (!value) return definition;
  return `${print({ kind: Kind.STRING, value, block: value.includes("\n") })}\n${definition}`;
}

/** Collects definitions as they are referred to, so that a schema holds only the types that it uses. */
export class SdlDocument {
  readonly #definitions = new Map<string, () => string>();

  /** Returns the name. `lines` runs later and once, so that types may refer to each other. */
  define(keyword: string, name: string, lines: () => readonly string[], description?: string): string {
    return this.#add(name, () => {
      const given = lines();
      const body = given.length > 0 ? given : [PLACEHOLDER_FIELD];
      return described(description, `${keyword} ${name} {\n  ${body.join("\n").replaceAll("\n", "\n  ")}\n}`);
    });
  }

  helper(
    keyword: string,
    shape: NamedShape,
    helper: Helper,
    lines: (self: string) => readonly string[],
  ): string {
    const name = required(shape.helpers.get(helper), "type name");
    return this.define(keyword, name, () => lines(name));
  }

  shared(name: keyof typeof SHARED_TYPES): string {
    return this.#add(name, () => SHARED_TYPES[name]);
  }

  leaf(leaf: Leaf): string {
    if (leaf.kind === "xml") return "String";
    if (leaf.kind === "tokens") return `[${this.leaf(leaf.item)}!]`;
    if (leaf.kind === "array") return `[${this.leaf(leaf.item)}]`;
    if (leaf.kind === "json")
      return this.#add("JSON", () => described(JSON_SCALAR.description ?? undefined, "scalar JSON"));
    if (leaf.kind === "scalar") {
      const scalar = EXACT_SCALARS.get(leaf.name);
      if (scalar)
        this.#add(leaf.name, () => described(scalar.description ?? undefined, `scalar ${leaf.name}`));
      return leaf.name;
    }
    const lines = (): string[] => {
      const notes = new Map(leaf.type.facets.enumeration?.map((entry) => [entry.value, entry.documentation]));
      return [...leaf.namesByValue].map(([value, name]) => {
        const spelling = name === value ? undefined : `Stands for ${JSON.stringify(value)}.`;
        return described(notes.get(value) ?? spelling, name);
      });
    };
    return this.define("enum", leaf.name, lines, leaf.description);
  }

  print(): string {
    const texts: string[] = [];
    // Iteration also visits the definitions that writing one adds.
    for (const write of this.#definitions.values()) texts.push(write());
    return `${texts.join("\n\n")}\n`;
  }

  #add(name: string, write: () => string): string {
    if (!this.#definitions.has(name)) this.#definitions.set(name, write);
    return name;
  }
}
