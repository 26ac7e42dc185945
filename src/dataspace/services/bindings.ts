import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { didYouMean } from "../../common/suggest.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import type { ConfigPath } from "../config/read-config.js";
import type { Binding } from "../config/settings/bindings.js";

export type Bindings = ReadonlyMap<FunctionDeclaration, Binding>;

/** The external functions that the configuration binds to modules. `name#arity` wins over `name`. */
export function resolveBindings(
  written: ReadonlyMap<string, Binding>,
  functions: readonly FunctionDeclaration[],
  directory: string,
  refuse: (path: ConfigPath, message: string) => void,
): Bindings {
  const bound = new Map<FunctionDeclaration, Binding>();
  for (const [name, binding] of written) {
    const named = functions.filter(({ name: { local }, parameters }) =>
      [local, `${local}#${parameters.length}`].includes(name),
    );
    const external = named.filter(({ body }) => !body);
    if (named.length === 0) {
      const names = functions.map((each) => each.name.local);
      refuse([name], `The service has no function "${name}".${didYouMean(name, names)}`);
    } else if (external.length === 0) {
      refuse([name], `${name}() has a body, and only an external function can be bound.`);
    }
    if (binding.batch !== undefined && external.some(({ kind }) => kind === "procedure"))
      refuse([name, "batch"], `${name}() is a procedure, and procedures run one at a time.`);
    if (!existsSync(resolve(directory, binding.module)))
      refuse([name], `There is no file ${binding.module}.`);
    for (const declaration of external)
      if (name.includes("#") || !bound.has(declaration)) bound.set(declaration, binding);
  }
  return bound;
}
