import { verify, type VerifyOptions } from "../../codegen/verify/verify.js";
import { openDataspace } from "../../src/index.js";

/** The results for the one source, `db`. */
export async function verified(directory: string, config: object, options: Partial<VerifyOptions> = {}) {
  const dataspace = await openDataspace(directory, { config });
  try {
    const { agrees, sources } = await verify(dataspace, { columns: 1, timeout: 600, ...options });
    const [result] = sources;
    const withStatus = (wanted: string) => result!.operations.filter(({ status }) => status === wanted);
    return { agrees, ...result!, withStatus };
  } finally {
    await dataspace.close();
  }
}
