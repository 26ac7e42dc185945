import { DataspaceError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import type { QName } from "../../xml/qname.js";
import type { DataFunction } from "../model/data-service.js";
import type { Model } from "../model/model.js";

/** The function that a client names. A service's id serves as its namespace. One that it may not see does not exist. */
export function findFunction(
  model: Model,
  name: QName,
  arity: number,
  visible: readonly DataFunction["visibility"][] = ["public"],
): DataFunction {
  const services = [...model.services, ...model.catalogServices];
  const uri = services.find(({ id }) => id === name.uri)?.namespace ?? name.uri;
  const candidates = model.library
    .functionsIn(uri)
    .flatMap(({ declaration }) => model.functionOf(declaration) ?? [])
    .filter(({ visibility }) => visible.includes(visibility));
  const overloads = candidates.filter((candidate) => candidate.name.local === name.local);
  const found = overloads.find(({ parameters }) => parameters.length === arity);
  if (found) return found;

  if (overloads.length > 0) {
    const arities = overloads.map(({ parameters }) => parameters.length).join(" or ");
    throw new DataspaceError(
      "XPST0017",
      `The number of arguments of ${name.local}() is ${arities}, not ${arity}.`,
    );
  }
  const hint =
    candidates.length > 0
      ? didYouMean(
          name.local,
          candidates.map((candidate) => candidate.name.local),
        )
      : didYouMean(
          uri,
          services.map(({ namespace }) => namespace).filter((other) => other !== uri),
        );
  throw new DataspaceError("XPST0017", `${uri} has no public function ${name.local}().${hint}`);
}
