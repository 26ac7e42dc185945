import { createHash, randomUUID } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { DataspaceError, required } from "../../common/errors.js";
import { resolveVariables } from "../../dataspace/config/variables.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import { needsIdentity } from "../../plan/analysis/identity.js";
import {
  callsIn,
  codeOf,
  isFunction,
  reachedDeclarations,
  usedBy,
  type LinkedDeclaration,
} from "../../xquery/call-graph.js";
import { CALLER_FUNCTIONS } from "../../xquery/functions/bea/caller.js";
import { findBuiltin } from "../../xquery/functions/registry.js";
import { ENCODING_VERSION } from "./item-codec.js";
import { EVERYTHING, functionTag, purgeTag, sourceOf, tagsOfRead, type Touched } from "./tags.js";
import { TypeTable } from "./type-table.js";

/** What the cache needs to know about a function, from all that it can reach through calls and prolog variables. */
export interface Profile {
  /** Differs when the function, anything that it reaches, or the configuration does. */
  readonly fingerprint: string;
  /** The sources with `choose` that it can read. Each combination of their choices has results of its own. */
  readonly choosing: readonly string[];
  /** The sources with `session` that it can read. Callers share its results only if their sessions there are equal. */
  readonly withSession: readonly string[];
  /** The tags of its entries, given a choice for each source in `choosing`. */
  readonly tagsFor: (choices: readonly string[]) => readonly string[];
  readonly types: TypeTable;
  /** It can ask who is calling, so its results are not shared. */
  readonly asksAboutCaller: boolean;
  readonly needsIdentity: boolean;
  readonly isRecursive: boolean;
  /** It reaches no source. The evaluator takes such a function's nodes as its own, without a copy. */
  readonly isPure: boolean;
}

export function digest(parts: readonly unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("base64url");
}

export function profileOf(model: Model, start: DataFunction): Profile {
  const { library } = model;
  const used = reachedDeclarations(library, { declaration: start.declaration, module: start.service.module });
  const functions = used.flatMap(
    ({ declaration }) => (isFunction(declaration) && model.functionOf(declaration)) || [],
  );
  // What the catalog says changes with any service.
  const described = functions.some(({ implementation }) => implementation.kind === "catalog")
    ? model.services
    : [];
  const services = new Set([...functions.map(({ service }) => service), ...described]);
  const modules = [...services].map(({ module }) => module);
  // A web service may have the name of a database.
  const isChosen = (reached: DataFunction, read: Touched): boolean =>
    reached.implementation.kind !== "webService" &&
    model.config.sources.get(sourceOf(read))?.choose !== undefined;
  const chosen: Touched[] = [];
  const fixed: Touched[] = [];
  for (const reached of functions) {
    const read = touchedBy(reached);
    if (read !== undefined) (isChosen(reached, read) ? chosen : fixed).push(read);
  }
  const choosing = [...new Set(chosen.map(sourceOf))];
  const cached = functions.filter(({ declaration }) => model.cached.has(declaration));
  const schemaPaths = modules.flatMap(({ schemas }) => schemas.documents().map(({ path }) => path));
  // An embedded database is this gateway's own.
  const isPrivate = fixed.some((read) => model.config.sources.get(sourceOf(read))?.embedded);
  const purged = [EVERYTHING, ...cached.map(functionTag)];
  const tags = [...new Set([...purged, ...fixed.flatMap((read) => tagsOfRead(read))])];
  const tagsIn = (source: string, choice: string): string[] => [
    ...purged.map((tag) => purgeTag(tag, source, choice)),
    ...new Set(chosen.flatMap((read) => (sourceOf(read) === source ? tagsOfRead(read, choice) : []))),
  ];
  return {
    fingerprint: digest([
      ENCODING_VERSION,
      functionTag(start),
      start.name.uri,
      model.cached.get(start.declaration),
      modules.map(({ syntax }) => syntax.source.text),
      [...new Set(schemaPaths)].map((path) => model.sourceOf(path)?.text),
      functions.map((reached) => boundCode(model, reached)),
      described.length > 0 && [model.name, ...described.map(({ id }) => id)],
      settingsOf(model),
      isPrivate && randomUUID(),
    ]),
    choosing,
    withSession: [...new Set([...chosen, ...fixed].map(sourceOf))].filter(
      (source) => model.config.sources.get(source)?.session,
    ),
    tagsFor: (choices) =>
      choosing.length === 0
        ? tags
        : tags.concat(...choosing.map((source, at) => tagsIn(source, required(choices[at], "choice")))),
    types: new TypeTable(modules.map(({ schemas }) => schemas)),
    asksAboutCaller: used.some(asksAboutCaller),
    needsIdentity: used.some(({ declaration, module }) => {
      const code = codeOf(declaration);
      return code !== undefined && needsIdentity(library, module, code);
    }),
    isRecursive: used.some((user) =>
      usedBy(library, user).some(({ declaration }) => declaration === start.declaration),
    ),
    isPure: functions.every(({ declaration }) => declaration.body),
  };
}

/** What an external function reads or writes. */
export function touchedBy({ implementation, service }: DataFunction): Touched | undefined {
  switch (implementation.kind) {
    case "table":
      return implementation.table;
    case "subquery":
      return implementation.table.source;
    case "routine":
      return implementation.routine.source;
    case "webService":
      return implementation.operation.source;
    case "bound":
    case "java":
      return service.id;
    case "xquery":
    case "updateMap":
    case "xmlFile":
    case "catalog":
    case "unavailable":
      return undefined;
  }
}

/** Only the module itself: what it imports is not followed. */
function boundCode({ directory }: Model, { implementation }: DataFunction): string | undefined {
  const path = implementation.kind === "bound" && resolve(directory, implementation.binding.module);
  return path && statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, "utf8") : undefined;
}

function asksAboutCaller({ declaration }: LinkedDeclaration): boolean {
  return callsIn(codeOf(declaration)).some(({ name, args }) => {
    const builtin = findBuiltin(name, args.length);
    return CALLER_FUNCTIONS.some((asking) => asking === builtin);
  });
}

/** With the variables' values, so that the same files over different databases do not share entries. */
function settingsOf({ config, directory }: Model): string[] {
  const settings = JSON.stringify({ ...config, cache: undefined }, (_, value: unknown) =>
    value instanceof Map ? [...value] : value,
  );
  const values = (settings.match(/\$\{\w+\}/g) ?? []).map((variable) => {
    try {
      return resolveVariables(variable, directory, "The cache");
    } catch (error) {
      if (error instanceof DataspaceError) return variable;
      throw error;
    }
  });
  return [settings, ...values];
}
