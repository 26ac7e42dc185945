import { beforeEach } from "vitest";
import type { Source } from "../../../src/sources/source.js";
import { columnsSuite } from "./columns-suite.js";
import { operandsScript, operationsSuite } from "./operations-suite.js";
import { relationsScript, relationsSuite } from "./relations-suite.js";
import { samplesScript, type Engine } from "./samples.js";
import { isPushed } from "./statements.js";

export function suitesScript(engine: Engine) {
  return samplesScript(engine) + operandsScript(engine) + relationsScript(engine);
}

/** The source, which skips the running test when it is given a statement that its dialect leaves to memory. */
export function skippingDeclined(source: () => Source): () => Source {
  let skip: () => void;
  beforeEach((context) => void (skip = context.skip));
  return () =>
    Object.assign(Object.create(source()), {
      async read(...args: Parameters<Source["read"]>) {
        if (!isPushed(source(), args[0])) skip();
        return source().read(...args);
      },
    });
}

/** What every SQL source must do, on a database that `suitesScript` has filled. */
export function sourceSuites(engine: Engine, source: () => Source) {
  columnsSuite(engine, source);
  operationsSuite(engine, source);
  relationsSuite(source);
}
