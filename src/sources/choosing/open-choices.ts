import { DataspaceError, required } from "../../common/errors.js";
import type { ChooseConfig } from "../../dataspace/config/settings/choose.js";
import type { Capabilities } from "../../plan/statement.js";
import type { Database } from "../sql/connections/database.js";
import { ReplicaSet } from "../sql/connections/routing/replica-set.js";
import type { UnopenedDatabase } from "../sql/databases/open-database.js";
import type { WritableSource } from "../sql/write/writable-source.js";
import { ChoicePools } from "./choice-pools.js";

export interface ChoosingSource {
  readonly capabilities: Capabilities;
  readonly pools: ChoicePools;
  /** Throws if the URLs leave no choice that can be served, and warns of each that cannot. */
  check(): void;
}

interface Servers {
  databaseAt(label: string, url: string): UnopenedDatabase;
  serverOf(label: string, database: UnopenedDatabase): WritableSource;
}

/** Each choice is a source of its own, named `source/choice`. They share nothing but the plans. */
export function openChoices(name: string, choose: ChooseConfig, servers: Servers): ChoosingSource {
  const labelOf = (choice: string): string => `${name}/${choice}`;
  const databaseOf = (choice: string): UnopenedDatabase =>
    servers.databaseAt(labelOf(choice), required(choose.urls.get(choice), "URL"));
  const all = [...choose.urls.keys()].map(databaseOf);
  const usable = all.filter(({ problem }) => !problem);
  const planned = required(usable[0] ?? all[0], "choice");
  const isMixed = usable.some(({ kind }) => kind !== planned.kind);
  const mixed = (): Error =>
    new DataspaceError(
      "SOURCE_UNAVAILABLE",
      `The choices of source "${name}" share their plans, so all must be of one kind of database.`,
    );
  const open = async (choice: string): Promise<Database> => {
    // A variable may have been set or changed since the plans were made.
    const database = databaseOf(choice);
    if (isMixed || (!database.problem && database.kind !== planned.kind)) throw mixed();
    return database.open();
  };
  const serversFor = (choice: string): ReplicaSet =>
    new ReplicaSet(servers.serverOf(labelOf(choice), { ...planned, open: () => open(choice) }), []);
  return {
    capabilities: servers.serverOf(name, planned).pooled.capabilities,
    pools: new ChoicePools(name, choose, serversFor),
    check() {
      if (isMixed) throw mixed();
      if (planned.problem) throw planned.problem;
      for (const { problem } of all) if (problem) process.emitWarning(problem.message);
    },
  };
}
