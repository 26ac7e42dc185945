import { DataspaceError } from "../../src/common/errors.js";
import { formatLocation } from "../../src/common/location.js";
import { InvalidDataspaceError } from "../../src/dataspace/load/invalid-dataspace-error.js";
import { loadSoundModel } from "../../src/dataspace/load/load.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Facts } from "../../src/plan/facts.js";
import { breakingChanges } from "../generate/breaking-changes.js";
import { describeSchemas, type Schemas } from "../generate/describe-schemas.js";
import type { Workspace } from "../import/project/workspace.js";

/** Changes to a dataspace that are not written yet. */
export interface Scaffold {
  readonly workspace: Workspace;
  /** Lines that tell the user of them. */
  readonly summary: readonly string[];
  /** A service that may not have loaded before, and the files that were written for it. */
  readonly mends?: { readonly id: string; readonly files: readonly string[] };
}

/**
 * Writes a scaffold, unless the dataspace would then have a new error. A new name can take a GraphQL name from an
 * old one, so this also gives the changes that would break clients.
 */
export async function applyScaffold(
  directory: string,
  config: string | undefined,
  scaffoldFor: (model: Model, facts: Facts) => Scaffold,
): Promise<{ summary: readonly string[]; breaking: readonly string[] }> {
  const load = async (): Promise<Schemas> =>
    describeSchemas(await loadSoundModel(directory, { config, skipBroken: true }));
  const before = await load();
  const { workspace, summary, mends } = scaffoldFor(before.model, before.facts);
  const after = await workspace.commitVerified(async () => {
    const schemas = await load().catch((error: unknown) => {
      if (!(error instanceof InvalidDataspaceError)) throw error;
      throw refusal(error.diagnostics.map((each) => `${formatLocation(each)}: ${each.message}`).join("\n"));
    });
    const known = new Set(before.model.skipped.map(({ service }) => service.id));
    const broken = schemas.model.skipped.find(({ service }) => !known.has(service.id));
    if (broken) throw refusal(`${broken.service.id} cannot be used: ${broken.reason}`);
    const faulty = schemas.model.diagnostics.find(
      ({ file, severity }) => severity === "error" && mends?.files.includes(file),
    );
    if (faulty) throw refusal(`${formatLocation(faulty)}: ${faulty.message}`);
    return schemas;
  });
  const remaining = after.model.skipped.flatMap(({ service, reason }) =>
    service.id === mends?.id ? `${service.id} still cannot be used: ${reason}` : [],
  );
  return { summary: [...summary, ...remaining], breaking: breakingChanges(before.sdl, after.sdl) ?? [] };
}

function refusal(problem: string): DataspaceError {
  return new DataspaceError(
    "INVALID_DATASPACE",
    `Nothing was written, since it would cause an error: ${problem}`,
  );
}
