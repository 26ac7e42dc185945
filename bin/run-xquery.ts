import type { SourceFile } from "../src/common/location.js";
import { linkQuery } from "../src/dataspace/load/ad-hoc.js";
import { bindVariables } from "../src/dataspace/values/external-values.js";
import type { Dataspace } from "../src/open-dataspace.js";
import { runAdHoc } from "../src/update/transact.js";
import { serialize } from "../src/xquery/serialize.js";
import { XS } from "../src/xsd/builtin-types.js";
import type { QueryOptions } from "./query-options.js";

export async function run({ engine }: Dataspace, source: SourceFile, options: QueryOptions): Promise<void> {
  const module = linkQuery(engine.model, source.text, source.path);
  const variables = bindVariables(module, options.var ?? new Map(), XS.untypedAtomic);
  const request = engine.request({ explain: options.explain, choices: options.choose });
  try {
    process.stdout.write(`${serialize(await runAdHoc(engine, request, module, variables))}\n`);
  } finally {
    await request.finish();
    if (options.explain) process.stderr.write(`${JSON.stringify(request.explanation(), null, 2)}\n`);
  }
}
