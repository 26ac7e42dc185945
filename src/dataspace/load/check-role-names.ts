import type { Report } from "../../common/diagnostic.js";
import { locate, type Location } from "../../common/location.js";
import { callsInModule } from "../../xquery/call-graph.js";
import { switchesOf } from "../config/edition.js";
import type { ConfigPath, LoadedConfig } from "../config/read-config.js";
import { SCOPE_CLAIMS } from "../config/settings/security.js";
import type { DataService } from "../model/data-service.js";

interface Mention {
  readonly name: string;
  readonly location: Location;
}

/**
 * Where a claim that is a string is split at spaces, the holder of "Junior Manager" has the role "Manager". That
 * matters only to those whose names have spaces, so only they are warned, once for each claim.
 */
export function checkRoleNames(loaded: LoadedConfig, services: readonly DataService[], report: Report): void {
  const { auth } = loaded.config;
  if (!auth.jwt || !switchesOf(loaded.config).splitsRoleClaims) return;
  for (const kind of ["role", "group"] as const) {
    const claim = auth.jwt[`${kind}sClaim`];
    const mentions = [...configured(loaded, kind), ...askedFor(services, kind)];
    const spaced = mentions.find(({ name }) => name.includes(" "));
    if (!spaced || SCOPE_CLAIMS.includes(claim)) continue;
    const parts = spaced.name.split(" ").filter(Boolean).join('" and "');
    report({
      severity: "warning",
      code: "SPLIT_CLAIM",
      ...spaced.location,
      message: `The ${kind} "${spaced.name}" has a space. A token whose ${claim} claim is that string, and not a list, has "${parts}" instead. Set \`edition: 2\`, or have the issuer always send a list.`,
    });
  }
}

function configured(loaded: LoadedConfig, kind: "role" | "group"): Mention[] {
  const { access, sources, auth } = loaded.config;
  const at = (path: ConfigPath, names: readonly string[] = []): Mention[] =>
    names.map((name, index) => ({ name, location: loaded.locate([...path, index]) }));
  const ofUsers = [...auth.users].flatMap(([id, user]) =>
    at(["auth", "users", id, `${kind}s`], user[`${kind}s`]),
  );
  if (kind === "group") return ofUsers;
  return [
    ...access.flatMap((rule, index) =>
      (["roles", "except"] as const).flatMap((key) => at(["access", index, key], rule[key])),
    ),
    ...[...sources].flatMap(([source, { choose }]) =>
      [...(choose?.roles ?? [])].flatMap(([choice, roles]) =>
        at(["sources", source, "choose", "roles", choice], roles),
      ),
    ),
    ...ofUsers,
  ];
}

function askedFor(services: readonly DataService[], kind: "role" | "group"): Mention[] {
  return services.flatMap(({ module: { syntax } }) =>
    callsInModule(syntax).flatMap(({ name, args: [given] }) =>
      name.local === `is-user-in-${kind}` && given?.kind === "literal"
        ? { name: given.value, location: locate(syntax.source, given.start) }
        : [],
    ),
  );
}
