import { importSource } from "../../codegen/import/import-source.js";
import type { Server } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";

/**
 * The data of the fault run. Accounts and their notes never change. Every write has a token of its own, and leaves
 * entries with it. No constraint forbids a second copy, so a write that was sent twice shows.
 */

export const OWNERS = [1, 2, 3, 4, 5, 6];
export const ACCOUNTS_EACH = 4;
/** Updates take an owner's slots in turn, and so do not wait for the locks of a transaction whose client is gone. */
export const SLOTS_EACH = 300;

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
export const accountId = (owner: number, number: number) => number * 10 + owner;
export const slotId = (owner: number, turn: number) => (turn % SLOTS_EACH) * 10 + owner;

export const accountsOf = (owner: number) =>
  upTo(ACCOUNTS_EACH)
    .map((number) => accountId(owner, number))
    .map((id) => ({ id, owner, notes: upTo(2).map((number) => ({ id: id * 10 + number, owner })) }));

const insertEntry = (values: string) => `INSERT INTO entry (owner, token, part, mark) VALUES (${values})`;
const LOG_UPDATE = insertEntry("NEW.owner, NEW.token, 1, NEW.mark");
const BOOK = `${insertEntry("who, what, 1, how")}; ${insertEntry("who, what, 2, how")};`;

const ROUTINES = {
  postgres: `
    CREATE FUNCTION logged() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${LOG_UPDATE}; RETURN NULL; END $$;
    CREATE TRIGGER logged AFTER UPDATE ON slot FOR EACH ROW EXECUTE FUNCTION logged();
    CREATE PROCEDURE book(who int, what int, how varchar(20)) LANGUAGE sql AS $$ ${BOOK} $$;
    CREATE FUNCTION echo(what int, how varchar(20)) RETURNS varchar(40) LANGUAGE sql STABLE AS $$ SELECT concat(how, what) $$;`,
  mysql: `
    CREATE TRIGGER logged AFTER UPDATE ON slot FOR EACH ROW ${LOG_UPDATE};
    CREATE PROCEDURE book(who int, what int, how varchar(20)) MODIFIES SQL DATA BEGIN ${BOOK} END;
    CREATE FUNCTION echo(what int, how varchar(20)) RETURNS varchar(40) NO SQL RETURN concat(how, what);`,
};

export function ledgerScript(server: Server) {
  const accounts = OWNERS.flatMap(accountsOf);
  const notes = accounts.flatMap(({ id, notes }) =>
    notes.map((note) => `(${note.id}, ${id}, ${note.owner})`),
  );
  const slots = OWNERS.flatMap((owner) =>
    upTo(SLOTS_EACH).map((turn) => `(${slotId(owner, turn)}, ${owner}, 0, '')`),
  );
  const generated = server === "postgres" ? "serial" : "int AUTO_INCREMENT";
  return `
    CREATE TABLE account (id int PRIMARY KEY, owner int NOT NULL, mark varchar(20) NOT NULL);
    CREATE TABLE note (id int PRIMARY KEY, account_id int NOT NULL, owner int NOT NULL, FOREIGN KEY (account_id) REFERENCES account (id));
    CREATE TABLE slot (id int PRIMARY KEY, owner int NOT NULL, token int NOT NULL, mark varchar(20) NOT NULL);
    CREATE TABLE entry (id ${generated} PRIMARY KEY, owner int NOT NULL, token int NOT NULL, part int NOT NULL, mark varchar(20) NOT NULL);
    CREATE INDEX entry_token ON entry (token);
    INSERT INTO account VALUES ${accounts.map(({ id, owner }) => `(${id}, ${owner}, '')`).join()};
    INSERT INTO note VALUES ${notes.join()};
    INSERT INTO slot VALUES ${slots.join()};
    ${ROUTINES[server]}`;
}

const TRANSFER = `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"/>::)
import schema namespace e = "ld:db/entry" at "ld:db/schemas/entry.xsd";
declare namespace own = "ld:Transfer";
(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="public"/>::)
declare procedure own:transfer($who as xs:int, $what as xs:int, $how as xs:string) as xs:integer {
  ${upTo(3)
    .map(
      (part) =>
        `e:createEntry(<e:entry><owner>{$who}</owner><token>{$what}</token><part>${part}</part><mark>{if (${part} eq 2) then $how else ""}</mark></e:entry>);`,
    )
    .join("\n")}
  return value count(e:entry()[token eq $what]);
};`;

export const ROW_RULES = ["account", "note", "slot", "entry"].map((table) => ({
  service: `ld:db/${table}.ds`,
  rows: { owner: { claim: "owner" } },
}));

/** Gives the folder of a dataspace over the database. */
export async function importLedger(url: string) {
  const into = writeDataspace({ "Transfer.ds": TRANSFER });
  await importSource(url, { into, source: "db", writable: true, routines: true });
  return into;
}
