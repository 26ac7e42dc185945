import { DataspaceError } from "../../../common/errors.js";
import type { Dataspace } from "../../../open-dataspace.js";

/** Closes and refuses a dataspace with something that each process would have its own copy of. */
export async function checkShareable(dataspace: Dataspace): Promise<void> {
  const { sources, cache } = dataspace.engine.model.config;
  const embedded = [...sources].find(([, source]) => source.embedded)?.[0];
  if (embedded === undefined && (cache.functions.size === 0 || cache.redis !== undefined)) return;
  await dataspace.close();
  const problem =
    embedded === undefined
      ? "a cache in memory. Set cache.redis"
      : `the embedded source "${embedded}". Use a database server`;
  throw new DataspaceError("BAD_CONFIG", `Workers cannot share ${problem}.`);
}
