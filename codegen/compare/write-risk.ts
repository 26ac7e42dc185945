import { calledBy } from "../../src/catalog/calls.js";
import { didYouMean } from "../../src/common/suggest.js";
import type { DataFunction, Implementation } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { badInput } from "../../src/plan/filter/operands.js";

/** Code that the dataspace does not show. On the old server it may write, however it is declared. */
const OPAQUE: readonly Implementation["kind"][] = ["routine", "subquery", "bound", "java", "unavailable"];

/** Gives a function that says why a call might write, if it might. The owner vouches for those named in `reads`. */
export function writeRisks(
  model: Model,
  reads: readonly string[],
): (start: DataFunction) => string | undefined {
  const functions = model.services.flatMap((service) => service.functions);
  const trusted = new Set(reads.flatMap((name) => vouchedFor(functions, name)));
  return (start) => {
    const reached = new Set([start]);
    for (const caller of reached)
      for (const callee of calledBy(model, caller.service, [caller])) reached.add(callee);
    if ([...reached].some(({ hasSideEffects }) => hasSideEffects))
      return "It writes. --writes sends it to both servers.";
    const opaque = [...reached].filter((each) => isOpaque(each) && !trusted.has(each));
    if (opaque.length === 0) return undefined;
    const names = opaque.map((each) =>
      servicesOf(opaqueNamed(functions, each.name.local)) > 1 ? fullName(each) : each.name.local,
    );
    return `It calls SQL or external code that may write. If that only reads, pass --reads ${[...new Set(names)].join(",")}`;
  };
}

function isOpaque({ implementation, hasSideEffects }: DataFunction): boolean {
  return !hasSideEffects && OPAQUE.includes(implementation.kind);
}

/** Such as `crm/Stored/TOTAL`. */
function fullName({ service, name }: DataFunction): string {
  return `${service.id.replace(/^ld:|\.\w+$/g, "")}/${name.local}`;
}

function opaqueNamed(functions: readonly DataFunction[], name: string): DataFunction[] {
  return functions.filter((each) => isOpaque(each) && (each.name.local === name || fullName(each) === name));
}

function servicesOf(functions: readonly DataFunction[]): number {
  return new Set(functions.map(({ service }) => service)).size;
}

function vouchedFor(functions: readonly DataFunction[], name: string): DataFunction[] {
  const found = opaqueNamed(functions, name);
  if (servicesOf(found) === 1) return found;
  if (found.length > 0) throw badInput(`--reads: ${name} could be ${found.map(fullName).join(" or ")}.`);
  const names = functions.filter(isOpaque).map((each) => each.name.local);
  throw badInput(
    `--reads: ${name} is no routine, SQL statement or external function without side effects.${didYouMean(name, names)}`,
  );
}
