import type { Model } from "../src/dataspace/model/model.js";
import type { Dataspace, OpenOptions } from "../src/open-dataspace.js";
import { printLine } from "./output.js";

export async function open(directory: string, options: OpenOptions): Promise<Dataspace> {
  const { openDataspace } = await import("../src/open-dataspace.js");
  const dataspace = await openDataspace(directory, options);
  printSkipped(dataspace.engine.model);
  return dataspace;
}

export function printSkipped({ skipped }: Model): void {
  for (const { service, reason } of skipped) printLine(`Left out ${service.id}: ${reason}`);
}
