import type { Switches } from "../../src/dataspace/config/edition.js";
import { SCOPE_CLAIMS } from "../../src/dataspace/config/settings/security.js";
import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { describeApi } from "../../src/graphql/schema/describe-api.js";
import { printSdl } from "../../src/graphql/schema/print-sdl.js";
import { inferFacts, type Facts } from "../../src/plan/facts.js";
import type { RecordLineage } from "../../src/plan/lineage/lineage.js";
import { missingUpdateClass } from "../../src/plan/lineage/update-classes.js";
import { hasAtomicResult } from "../../src/soap/check-maps.js";
import { breakingChanges } from "./breaking-changes.js";

export interface EditionChange {
  /** A map's path, a service's id, `Tokens` or `GraphQL`. */
  readonly subject: string;
  readonly change: string;
}

/** What clients meet when a switch is thrown, besides what the GraphQL schema shows. */
const EFFECTS: Readonly<Record<keyof Switches, (from: Model, to: Model, facts: Facts) => EditionChange[]>> = {
  atomicResultElement: (from, to) =>
    from.maps.flatMap(({ path, operations }) =>
      operations.filter(hasAtomicResult).map(({ name }) => ({
        subject: path,
        change: `${name} answers with <${to.switches.atomicResultElement}> in place of <${from.switches.atomicResultElement}>.`,
      })),
    ),
  refusesWritesWithoutUpdateClass: (_, to, facts) => {
    const outcome = to.switches.refusesWritesWithoutUpdateClass ? "is refused" : "goes ahead";
    return to.services.flatMap((service) => {
      const below = service.functions.flatMap((each) => [
        ...(facts.writeTargetOf(each)?.behindUpdateClasses.values() ?? []),
      ]);
      return [...new Set([service, ...below])].flatMap((guarded) => {
        const missing = missingUpdateClass(to, guarded);
        if (!missing) return [];
        return {
          subject: service.id,
          change: `a write that went through ${missing.name} ${outcome}, until ${guarded.id} has an override.`,
        };
      });
    });
  },
  showsPragmaTypes: () => [],
  // These bear only on what a later import adds.
  importsTellingNames: () => [],
  importsExtensionViews: () => [],
  importsRichTypes: () => [],
  importsBlanksAsMissing: () => [],
  importsWholeSignatures: () => [],
  importsDatabaseOrder: () => [],
  storesGivenKeys: (_, to, facts) => {
    const outcome = to.switches.storesGivenKeys ? "is stored" : "asks for a new one";
    const generatesKeys = ({ tables, children }: RecordLineage): boolean =>
      tables.some(({ isMain, table }) => isMain && table.columns.some(({ autoNumber }) => autoNumber)) ||
      children.some(generatesKeys);
    const creates = (procedure: DataFunction): boolean => {
      const target =
        procedure.kind === "create" && procedure.visibility === "public" && facts.writeTargetOf(procedure);
      return target ? generatesKeys(target.root) : false;
    };
    return to.services
      .filter(({ functions }) => functions.some(creates))
      .map(({ id }) => ({
        subject: id,
        change: `0 or a negative number, given for a generated key in GraphQL, ${outcome}.`,
      }));
  },
  // A URL is mostly in a variable, which `check` does not need, and no client sees the difference.
  verifiesEverySslMode: () => [],
  splitsRoleClaims: (_, { config: { auth }, switches }) =>
    [auth.jwt?.rolesClaim, auth.jwt?.groupsClaim]
      .filter((claim) => claim !== undefined && !SCOPE_CLAIMS.includes(String(claim)))
      .map((claim) => ({
        subject: "Tokens",
        change: `a ${String(claim)} claim that is a string ${switches.splitsRoleClaims ? "is split at spaces" : "is one name"}.`,
      })),
};

/** What would change for clients between one dataspace as loaded in two editions. `facts` are those of `to`. */
export function editionChanges(from: Model, to: Model, facts: Facts = inferFacts(to)): EditionChange[] {
  const thrown = (Object.keys(EFFECTS) as (keyof Switches)[]).filter(
    (name) => from.switches[name] !== to.switches[name],
  );
  const sdlOf = (model: Model, known: Facts): string => printSdl(describeApi(model, known));
  return [
    ...(breakingChanges(sdlOf(from, inferFacts(from)), sdlOf(to, facts)) ?? []).map((change) => ({
      subject: "GraphQL",
      change,
    })),
    ...thrown.flatMap((name) => EFFECTS[name](from, to, facts)),
  ];
}
