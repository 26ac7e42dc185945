import { randomBytes } from "node:crypto";
import { onTestFinished } from "vitest";
import { createGateway, openDataspace, type Caller } from "../../src/index.js";
import { map, mapped } from "../soap/depot.js";
import { postToBothWriters } from "../support/both-writers.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { bearer, SECRET } from "./identity-support.js";

/** Roles belong to the whole server, so each run has its own. */
const suffix = randomBytes(6).toString("hex");
export const ROLES = {
  /** Has no rights but to take the next three roles. */
  login: `login_${suffix}`,
  member: `member_${suffix}`,
  auditor: `Auditor "${suffix}`,
  guest: `guest_${suffix}`,
  foreign: `foreign_${suffix}`,
};
const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;
const [login, member, auditor, guest, foreign] = Object.values(ROLES).map(quoted);

export const CREATE_ROLES = `CREATE ROLE ${login} LOGIN NOINHERIT PASSWORD '${suffix}';
  CREATE ROLE ${member} ROLE ${login}; CREATE ROLE ${auditor} ROLE ${login}; CREATE ROLE ${guest} ROLE ${login};
  CREATE ROLE ${foreign}`;
export const DROP_ROLES = `DROP ROLE ${[login, member, auditor, guest, foreign].join(", ")}`;

export function asLogin(url: string) {
  return Object.assign(new URL(url), { username: ROLES.login, password: suffix }).href;
}

/** Members have their own notes, an auditor reads all, and a guest none. `me` is IMMUTABLE by a common mistake. */
export const NOTES = `
  CREATE FUNCTION me() RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN current_setting('app.user_id', true); END $$;
  CREATE TABLE note (id int PRIMARY KEY, owner text NOT NULL, body text NOT NULL);
  CREATE TABLE seen (who text);
  ALTER TABLE note ENABLE ROW LEVEL SECURITY;
  CREATE POLICY own ON note TO ${member} USING (owner = me());
  CREATE POLICY every ON note TO ${auditor} USING (true);
  CREATE VIEW who AS SELECT concat(current_user, '/', current_setting('app.user_id', true)) AS name;
  CREATE VIEW slow AS SELECT length(pg_sleep(30)::text) AS id;
  CREATE FUNCTION stored() RETURNS text LANGUAGE sql AS $$ SELECT string_agg(body, ' ' ORDER BY id) FROM note $$;
  CREATE PROCEDURE wander() LANGUAGE sql AS $$
    SELECT set_config('app.user_id', 'bo', false), set_config('role', '${ROLES.auditor}', false) $$;
  CREATE FUNCTION witness() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO seen SELECT name FROM who; RETURN NULL; END $$;
  CREATE CONSTRAINT TRIGGER witness AFTER INSERT OR UPDATE ON note INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION witness();
  GRANT ALL ON note TO ${member}; GRANT SELECT ON note TO ${auditor}; GRANT ALL ON who, slow, seen TO PUBLIC`;
export const FILL = `TRUNCATE note; INSERT INTO note VALUES (1, 'al', 'of-al'), (2, 'bo', 'of-bo'), (3, 'cy', 'of-cy');`;

const pragma = (attributes: string, content = "") =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" visibility="public" ${attributes}>${content}</f:function>::)`;
const LIBRARY = pragma('kind="library"');
const writer = (kind: string, type: string) =>
  `${pragma(`kind="${kind}" isPrimary="true" nativeName="note" style="table"`)}
declare procedure t:${kind}Note($p as ${type}(t:note)*) as empty() external;`;
const statement = (name: string, isSubquery: boolean) =>
  `${pragma('kind="library" style="sqlQuery"', `<sql isSubquery="${isSubquery}">SELECT * FROM note ORDER BY id</sql>`)}
declare function t:${name}() as schema-element(t:note)* external;`;

const SERVICES = physicalServices([
  { source: "db", name: "note", columns: { id: "int", owner: "string", body: "string" }, key: ["id"] },
  { source: "db", name: "who", columns: { name: "string" }, key: ["name"] },
  { source: "db", name: "slow", columns: { id: "int" }, key: ["id"] },
]);
SERVICES["db/note.ds"] += `
${writer("create", "element")} ${writer("update", "changed-element")} ${writer("delete", "element")}
${statement("statement", false)} ${statement("subquery", true)}
${pragma('kind="library" style="storedProcedure" nativeName="stored"')}
declare function t:stored() as xs:string? external;
${pragma('kind="library" style="storedProcedure" nativeName="wander"')}
declare procedure t:wander() as empty() external;
${LIBRARY} declare function t:bodies() as xs:string { string-join(t:note()/body, " ") };
${LIBRARY} declare function t:kept() as xs:string { t:bodies() };
${LIBRARY} declare function t:keptTwice() as xs:string { t:kept() };
${LIBRARY} declare procedure t:touch($id as xs:int, $owner as xs:string) as xs:string {
  declare $new := <t:note><id>{$id}</id><owner>{$owner}</owner><body>new</body></t:note>;
  t:createNote($new);
  t:deleteNote($new);
  return value concat(t:bodies(), " ", t:stored(), " ", t:subquery()/body);
};
${LIBRARY} declare procedure t:afterWandering() as xs:string { t:wander(); return value t:bodies(); };`;

export const SESSION = { role: { claim: "db_role" }, settings: { "app.user_id": { claim: "user" } } };
export const memberNamed = (user: unknown) => ({ db_role: ROLES.member, user });

const PROLOG = ["note", "who", "slow"].map((name) => `declare namespace ${name} = "ld:db/${name}";`).join("");
type Claims = Caller["claims"];

/** Serves the notes until the test ends. */
export async function serveNotes(db: object, pushdown = true) {
  const config = {
    name: "notes",
    sources: { db: { session: SESSION, ...db } },
    auth: { jwt: { secret: SECRET } },
    access: [{ xquery: true, roles: ["authenticated"] }],
    cache: { functions: { "ld:db/note.ds": { kept: { ttlMs: 60_000 }, keptTwice: { ttlMs: 60_000 } } } },
  };
  const directory = writeDataspace({
    ...SERVICES,
    "M.ws": map('targetNamespace="urn:m"', { "db/note": mapped("bodies") }),
    "dataspace.yaml": JSON.stringify(config),
  });
  const dataspace = await openDataspace(directory, { pushdown });
  const gateway = await createGateway(dataspace, {});
  onTestFinished(async () => {
    await gateway.close();
    await dataspace.close();
  });
  const url = await gateway.listen({ port: 0 });
  const post = async (claims: Claims, path: string, type: string, body: string) => {
    const headers = { "content-type": type, ...(await bearer(claims)) };
    return (await fetch(url + path, { method: "POST", headers, body })).text();
  };
  return {
    dataspace,
    graphql: async (claims: Claims, query: string) => postToBothWriters(url, { query }, await bearer(claims)),
    soap: (claims: Claims) =>
      post(
        claims,
        "/notes/M.ws",
        "text/xml",
        '<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body><bodies xmlns="urn:m"/></e:Body></e:Envelope>',
      ),
    adHoc: (claims: Claims, query: string) => post(claims, "/xquery", "text/plain", PROLOG + query),
    /** Through the library. Without claims there is no caller. */
    async xquery(claims: Claims | undefined, query: string) {
      const caller = claims && { id: "x", isAnonymous: false, roles: [], groups: [], claims };
      return (await dataspace.xquery(PROLOG + query, { caller })).toXml();
    },
  };
}
