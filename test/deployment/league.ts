import { onTestFinished } from "vitest";
import { linkQuery } from "../../src/dataspace/load/ad-hoc.js";
import type { RequestOptions } from "../../src/execute/request.js";
import { serialize } from "../../src/xquery/serialize.js";
import { createDatabase, type Server } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { serve } from "../support/served.js";

/** Teams and their players. `place` says where it is read, and `slow` takes as many seconds as `delay` holds. */
export function leagueScript(server: Server, place = "'primary'") {
  const sleep = server === "postgres" ? "length(pg_sleep(seconds)::text)" : "SLEEP(seconds)";
  return `CREATE TABLE team (id int PRIMARY KEY, name varchar(20) NOT NULL);
    CREATE TABLE player (id int PRIMARY KEY, team_id int NOT NULL);
    CREATE TABLE delay (seconds float);
    INSERT INTO team VALUES (1, 'Reds'), (2, 'Blues');
    INSERT INTO player VALUES (1, 1), (2, 1), (3, 2);
    INSERT INTO delay VALUES (30);
    CREATE VIEW place AS SELECT ${place} AS name;
    CREATE VIEW slow AS SELECT 1 + ${sleep} AS id FROM delay;
    CREATE VIEW broken AS SELECT (SELECT id FROM team) AS id;`;
}

/** A database that lasts until the test ends. */
export async function createLeague(server: Server, place?: string) {
  const database = await createDatabase(server);
  onTestFinished(() => database.drop());
  await database.run(leagueScript(server, place));
  return database;
}

const PRAGMA = 'f:function xmlns:f="urn:annotations.ld.bea.com"';

const PROCEDURES = `
(::pragma function <${PRAGMA} visibility="public" kind="create" isPrimary="true" nativeName="player" style="table"/>::)
declare procedure t:createPlayer($p as element(t:player)*) as empty() external;
(::pragma function <${PRAGMA} visibility="public" kind="library"/>::)
declare procedure t:sign($id as xs:int) as element(n0:team)* {
  t:createPlayer(<t:player><id>{$id}</id><team_id>2</team_id></t:player>);
  return value t:club(t:player()[id eq $id]);
};`;

function servicesOf(source: string) {
  const files = physicalServices([
    {
      source,
      name: "team",
      columns: { id: "int", name: "string" },
      key: ["id"],
      navigations: { players: [`${source}/player`, "$to/team_id eq $from/id", true] },
    },
    {
      source,
      name: "player",
      columns: { id: "int", team_id: "int" },
      key: ["id"],
      navigations: { club: [`${source}/team`, "$to/id eq $from/team_id", false] },
    },
    { source, name: "place", columns: { name: "string" }, key: ["name"] },
    { source, name: "slow", columns: { id: "int" }, key: ["id"] },
    { source, name: "broken", columns: { id: "int" }, key: ["id"] },
  ]);
  files[`${source}/player.ds`] += PROCEDURES;
  return files;
}

/** The source `db` has the services. `other`, if it is configured, has `rival`, on a table of that name. */
export function writeLeague(config: { sources: Record<string, object>; [key: string]: unknown }) {
  const rival = { source: "other", name: "rival", columns: { id: "int" }, key: ["id"] };
  return writeDataspace({
    ...servicesOf("db"),
    ...physicalServices("other" in config.sources ? [rival] : []),
    "dataspace.yaml": JSON.stringify(config),
  });
}

/** An ad hoc query in which a table's name is the prefix of its service. */
function withPrefixes(query: string) {
  const tables = ["team", "player", "place", "slow", "broken"];
  const prolog = tables.map((name) => `declare namespace ${name} = "ld:db/${name}";`);
  return `${prolog.join(" ")} declare namespace rival = "ld:other/rival"; ${query}`;
}

/** Serves the league until the test ends. */
export async function serveLeague(config: Parameters<typeof writeLeague>[0]) {
  const served = await serve(writeLeague(config));
  onTestFinished(() => served.close());
  const { engine } = served.dataspace;
  return {
    ...served,
    sources: engine.sources,
    xquery: (query: string) => served.xquery(withPrefixes(query)),
    /** One request of the engine, which takes query after query. */
    request(options: RequestOptions = {}) {
      const request = engine.request(options);
      return {
        ask: async (query: string) =>
          serialize(await request.xquery(linkQuery(engine.model, withPrefixes(query)), new Map())),
        finish: () => request.finish(),
      };
    },
  };
}
