import type { Diagnostic, Report } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import { checkModule } from "../../xquery/check/check-module.js";
import type { LinkedModule } from "../../xquery/library.js";
import { parseModule } from "../../xquery/syntax/parser.js";
import { Problems } from "../files/service-file.js";
import type { Model } from "../model/model.js";

const MAX_QUERY_LENGTH = 1_000_000;

const throwErrors: Report = ({ severity, code, message, file, line, column }) => {
  if (severity === "error") throw new DataspaceError(code, message, { location: { file, line, column } });
};

/** Parses and checks an ad hoc query, and throws its first error. `path` is its name in positions. */
export function linkQuery(model: Model, text: string, path = "query"): LinkedModule {
  if (text.length > MAX_QUERY_LENGTH) {
    const message = `The query has ${text.length} characters, and the limit is ${MAX_QUERY_LENGTH}.`;
    throw new DataspaceError("LIMIT_EXCEEDED", message);
  }
  const source = { path, text: text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n") };
  const syntax = stopAtError((report) => parseModule(source, report));
  if (!syntax.body) {
    new Problems(source, throwErrors).error(
      "XPST0003",
      source.text.length,
      "The query ends without an expression.",
    );
  }
  const module = stopAtError((report) => model.link(syntax, report));
  stopAtError((report) => checkModule(module, model.library, report));
  return module;
}

/** Lets the stage finish first, since stages recover from errors by catching them. */
function stopAtError<T>(stage: (report: Report) => T): T {
  const diagnostics: Diagnostic[] = [];
  const result = stage((diagnostic) => diagnostics.push(diagnostic));
  diagnostics.forEach(throwErrors);
  return result;
}
