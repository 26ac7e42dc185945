import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "dotenv";
import { DataspaceError } from "../../common/errors.js";
import { decodeText } from "../../xml/decode.js";

const VARIABLE = /\$\{([A-Za-z_]\w*)\}/g;

/**
 * Replaces each `${NAME}` with its value from the environment, else from the dataspace's `.env`. This happens
 * when a source is opened, so that commands that open none need no variables. `user` names what holds the
 * text, such as `Source "crm"`.
 */
export function resolveVariables(text: string, directory: string, user: string): string {
  const path = join(directory, ".env");
  let file: ReadonlyMap<string, string> | undefined;
  return text.replace(VARIABLE, (_, name: string) => {
    const inherited = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
    const value = inherited || (file ??= readEnvFile(path)).get(name) || inherited;
    if (value !== undefined) return value;
    if (file?.has(name)) return "";
    throw new DataspaceError(
      "SOURCE_UNAVAILABLE",
      `${user} needs the variable ${name}. Set it in the environment or in the dataspace's .env file.`,
    );
  });
}

function readEnvFile(path: string): ReadonlyMap<string, string> {
  if (!existsSync(path)) return new Map();
  return new Map(Object.entries(parse(decodeText(readFileSync(path), ".env").text)));
}
