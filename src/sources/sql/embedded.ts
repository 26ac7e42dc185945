import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { DataspaceError } from "../../common/errors.js";
import { formatLocation, locate, type SourceFile } from "../../common/location.js";
import { decodeText } from "../../xml/decode.js";
import { Database } from "./database.js";
import { propertyOf } from "./drivers/driver.js";
import type { EmbeddedServer } from "./drivers/embedded-driver.js";
import { Lazy } from "./lazy.js";

/** The embedded sources of one dataspace. They share a server, as each would cost seconds and 700 MB. */
export class EmbeddedDatabases {
  private readonly server = new Lazy<EmbeddedServer>(async () =>
    (await import("./drivers/embedded-driver.js")).startEmbeddedServer(),
  );

  constructor(private readonly directory: string) {}

  async open(source: string, init: string | undefined): Promise<Database> {
    const script = init === undefined ? { path: "", text: "" } : await this.readScript(source, init);
    const server = await this.server.get();
    try {
      return new Database(source, "postgres", await server.createSchema(source, script.text));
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
    await (await this.server.settled())?.close();
  }

  private async readScript(source: string, path: string): Promise<SourceFile> {
    const bytes = await readFile(resolve(this.directory, path)).catch((cause: unknown) => {
      const reason = propertyOf(cause, "code") === "ENOENT" ? "does not exist" : "cannot be read";
      throw new DataspaceError(
        "SOURCE_UNAVAILABLE",
        `The init script of source "${source}", ${path}, ${reason}.`,
        { cause },
      );
    });
    return decodeText(bytes, path);
  }
}
