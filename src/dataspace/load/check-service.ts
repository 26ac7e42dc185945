import { formatLocation, locate } from "../../common/location.js";
import { nameKey } from "../../xml/qname.js";
import { callsInModule } from "../../xquery/call-graph.js";
import { checkModule } from "../../xquery/check/check-module.js";
import type { Library } from "../../xquery/library.js";
import type { ServiceContext } from "../files/service-file.js";
import type { DataService } from "../model/data-service.js";

const UNDECLARED_IN_SCHEMAS = /^(No imported schema declares|Unknown type "(?!xsd?:))/;

/**
 * The static checks, less the errors that only repeat another: a call to a function that a syntax error cut
 * short, and a name from a schema that could not be imported.
 */
export function checkService(
  { module, problems, lacksSchemas }: ServiceContext,
  library: Library,
  unparsed: ReadonlyMap<string, DataService>,
): void {
  const calls =
    unparsed.size > 0 ? callsInModule(module.syntax).filter(({ name }) => unparsed.has(nameKey(name))) : [];
  const excused = new Set(calls.map(({ start }) => formatLocation(locate(module.syntax.source, start))));
  checkModule(module, library, (diagnostic) => {
    if (diagnostic.code === "XPST0017" && excused.has(formatLocation(diagnostic))) return;
    if (lacksSchemas && UNDECLARED_IN_SCHEMAS.test(diagnostic.message)) return;
    problems.report(diagnostic);
  });
}
