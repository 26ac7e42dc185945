import { resolve } from "node:path";
import { stringify } from "yaml";
import { KEPT_NAMES_FILE } from "../../../src/dataspace/files/kept-names.js";
import { SERVICE_EXTENSION } from "../../../src/dataspace/files/service-file.js";
import { loadModel } from "../../../src/dataspace/load/load.js";
import type { Model } from "../../../src/dataspace/model/model.js";
import type { ScopedNames } from "../../../src/dataspace/model/scoped-names.js";
import { describeApi } from "../../../src/graphql/schema/describe-api.js";
import { inferFacts } from "../../../src/plan/facts.js";
import type { ImportLog, NameEntry } from "../import-log.js";
import type { SettledOptions } from "../import-options.js";
import { Workspace } from "./workspace.js";

const HEADING = "# GraphQL names that `dataspace import` keeps for their clients. Commit this file.\n";

/** A dataspace's GraphQL names, as they would be with the given ones kept. */
type Naming = (kept: ScopedNames) => ScopedNames;

/** Commits an import, and keeps each GraphQL name that it would have moved. */
export async function commitKeepingNames(
  workspace: Workspace,
  { into, config }: SettledOptions,
  log: ImportLog,
): Promise<void> {
  const stored = new Workspace(into);
  const hasClients = stored.list().some((path) => SERVICE_EXTENSION.test(path));
  const changesNames = workspace.changedPaths().some((path) => /\.(ds|xsd)$/.test(path));
  if (!changesNames || (!hasClients && log.wishedNames.length === 0)) return workspace.commit();

  // Broken services count too: they hold their names, and deleting a table's file breaks those that refer to it.
  const load = (): Promise<Model> =>
    loadModel(into, { config: stored.read(config) && resolve(into, config) });
  const earlier = hasClients ? await load() : undefined;
  const before = earlier ? namingOf(earlier)(earlier.keptNames) : scoped([]);
  await workspace.commitVerified(async () => {
    const model = await load();
    // Writing would replace a damaged file, and with it the names that could still be restored.
    if (model.configErrors.some(({ file }) => file === KEPT_NAMES_FILE))
      return log.warn(`${KEPT_NAMES_FILE} is damaged, so GraphQL names may have changed.`);
    const wanted = [...entriesOf(before), ...log.wishedNames.filter((entry) => !nameIn(before, entry))];
    const kept = namesToKeep(model, before, wanted);
    const added = entriesOf(kept).filter((entry) => nameIn(model.keptNames, entry) !== entry[2]);
    if (added.length === 0 && entriesOf(kept).length === entriesOf(model.keptNames).length) return;
    if (kept.size > 0) stored.write(KEPT_NAMES_FILE, HEADING + stringify(kept, { lineWidth: 0 }));
    else stored.remove(KEPT_NAMES_FILE);
    stored.commit();
    const names = new Set(added.map(([, , name]) => name));
    log.change(KEPT_NAMES_FILE, names.size > 0 ? `kept ${[...names].join(", ")}` : "freed names");
  });
}

function namesToKeep(model: Model, before: ScopedNames, wanted: readonly NameEntry[]): ScopedNames {
  const naming = namingOf(model);
  let after = naming(model.keptNames);
  const isSound = model.diagnostics.every(({ severity }) => severity !== "error");
  const isGone = (entry: NameEntry): boolean => isSound && !!nameIn(before, entry) && !nameIn(after, entry);
  let kept = scoped(entriesOf(model.keptNames).filter((entry) => !isGone(entry)));
  if (entriesOf(model.keptNames).some(isGone)) after = naming(kept);
  // A name that returns to its owner can move others: those made from it, and those that its rival takes next.
  for (;;) {
    const moved = wanted.filter(
      (entry) => (nameIn(after, entry) ?? entry[2]) !== entry[2] && nameIn(kept, entry) !== entry[2],
    );
    if (moved.length === 0)
      return scoped([...entriesOf(kept), ...rivalsOf(kept, after).filter((entry) => !nameIn(before, entry))]);
    kept = scoped([...entriesOf(kept), ...moved]);
    after = naming(kept);
  }
}

/** The names that qualify a kept one. They are kept too, since they would shorten if people deleted its service. */
function rivalsOf(kept: ScopedNames, names: ScopedNames): NameEntry[] {
  return entriesOf(names).filter(([scope, , name]) =>
    [...(kept.get(scope)?.values() ?? [])].some((each) =>
      name.endsWith(each.charAt(0).toUpperCase() + each.slice(1)),
    ),
  );
}

function namingOf(model: Model): Naming {
  const facts = inferFacts(model);
  return (keptNames) => describeApi({ ...model, keptNames }, facts).names;
}

function nameIn(names: ScopedNames, [scope, owner]: NameEntry): string | undefined {
  return names.get(scope)?.get(owner);
}

function entriesOf(names: ScopedNames): NameEntry[] {
  return [...names].flatMap(([scope, own]) =>
    [...own].map(([owner, name]): NameEntry => [scope, owner, name]),
  );
}

function scoped(entries: readonly NameEntry[]): ScopedNames {
  const names = new Map<string, Map<string, string>>();
  for (const [scope, owner, name] of entries)
    names.set(scope, (names.get(scope) ?? new Map<string, string>()).set(owner, name));
  return names;
}
