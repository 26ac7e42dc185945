import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { DataspaceError } from "../../../../../common/errors.js";
import { Lazy } from "../../../../../common/lazy.js";
import { formatLocation, locate, type SourceFile } from "../../../../../common/location.js";
import { decodeText } from "../../../../../xml/decode.js";
import { Database } from "../../../connections/database.js";
import { propertyOf } from "../../../connections/driver.js";
import type { SessionSettings } from "../../../connections/session-conventions.js";
import type { EmbeddedDatabases } from "../../database-kind.js";
import { POSTGRES_COMMANDS } from "../commands.js";
import type { EmbeddedServer } from "./driver.js";

/** The script that a source was filled by: its path and its text. */
interface Filled {
  readonly init: string | undefined;
  readonly text: string;
}

/** A server and what it holds. It lasts as long as any version of its dataspace is open. */
class SharedServer {
  users = 0;
  readonly filled = new Map<string, Filled>();
  readonly server = new Lazy<EmbeddedServer>(async () => (await import("./driver.js")).startEmbeddedServer());
}

/** The embedded sources of one dataspace. They share a server, as each would cost seconds and 700 MB. */
export class EmbeddedPostgres implements EmbeddedDatabases {
  private readonly shared: SharedServer;

  /** Sources whose scripts have not changed keep the data that they have in `previous`. */
  constructor(
    private readonly directory: string,
    previous?: EmbeddedDatabases,
  ) {
    this.shared =
      previous instanceof EmbeddedPostgres && previous.isWorthKeeping()
        ? previous.shared
        : new SharedServer();
    this.shared.users++;
  }

  async open(source: string, init: string | undefined, settings: SessionSettings = {}): Promise<Database> {
    const script = this.readScript(source, init);
    const { text } = script;
    const known = this.shared.filled.get(source);
    const server = await this.shared.server.get();
    const database = new Database(source, server.driver(source, settings), POSTGRES_COMMANDS, server.pool);
    if (known?.text === text) return database;
    try {
      await server.createSchema(source, text, known !== undefined, settings);
      this.shared.filled.set(source, { init, text });
      return database;
    } catch (cause) {
      // The server counts characters from 1.
      const position = Number(propertyOf(cause, "position"));
      const offset = [...script.text].slice(0, position - 1).join("").length;
      const place = position > 0 ? formatLocation(locate(script, offset)) : script.path;
      throw new DataspaceError(
        "SOURCE_UNAVAILABLE",
        `Source "${source}" could not be filled: ${place}: ${String(propertyOf(cause, "message"))}.`,
        { cause },
      );
    }
  }

  async close(): Promise<void> {
    if (--this.shared.users === 0) await (await this.shared.server.settled())?.close();
  }

  /** If every script has changed, a new server is the cleaner start. */
  private isWorthKeeping(): boolean {
    const isUnchanged = ([source, { init, text }]: [string, Filled]): boolean => {
      try {
        return this.readScript(source, init).text === text;
      } catch {
        return false;
      }
    };
    return this.shared.users > 0 && [...this.shared.filled].some(isUnchanged);
  }

  private readScript(source: string, path: string | undefined): SourceFile {
    if (path === undefined) return { path: "", text: "" };
    let bytes: Buffer;
    try {
      bytes = readFileSync(resolve(this.directory, path));
    } catch (cause) {
      const reason = propertyOf(cause, "code") === "ENOENT" ? "does not exist" : "cannot be read";
      throw new DataspaceError(
        "SOURCE_UNAVAILABLE",
        `The init script of source "${source}", ${path}, ${reason}.`,
        { cause },
      );
    }
    return decodeText(bytes, path);
  }
}
