import type { Source } from "../../../src/sources/source.js";
import { columnsSuite } from "./columns-suite.js";
import { operandsScript, operationsSuite } from "./operations-suite.js";
import { relationsScript, relationsSuite } from "./relations-suite.js";
import { samplesScript, type Engine } from "./samples.js";

export function suitesScript(engine: Engine) {
  return samplesScript(engine) + operandsScript(engine) + relationsScript(engine);
}

/** What every SQL source must do, on a database that `suitesScript` has filled. */
export function sourceSuites(engine: Engine, source: () => Source) {
  columnsSuite(engine, source);
  operationsSuite(engine, source);
  relationsSuite(source);
}
