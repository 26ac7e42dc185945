import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Value } from "../algebra/nodes.js";
import { scalar } from "../algebra/values.js";
import { isTermType } from "./atomize.js";

/** A parameter for each argument, to analyse a function without a call, as when inferring its key. */
export function placeholders({ parameters }: DataFunction): Value[] {
  return parameters.map(({ type: { item, many, optional } }, index) =>
    item.kind === "atomic" && !many && isTermType(item.type)
      ? scalar({ kind: "parameter", type: item.type, index, optional })
      : { kind: "parameterItems", index },
  );
}
