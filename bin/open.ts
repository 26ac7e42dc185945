import type { Dataspace, OpenOptions } from "../src/open-dataspace.js";
import { printLine } from "./output.js";

/** Opens the dataspace, and says what `--skip-broken` left out. */
export async function open(directory: string, options: OpenOptions): Promise<Dataspace> {
  const { openDataspace } = await import("../src/open-dataspace.js");
  const dataspace = await openDataspace(directory, options);
  for (const { id, reason } of dataspace.skipped) printLine(`Left out ${id}: ${reason}`);
  return dataspace;
}
