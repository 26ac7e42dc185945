import { parse } from "dotenv";
import { DataspaceError } from "../../../src/common/errors.js";
import { subprotocolOf } from "../../../src/sources/sql/databases/jdbc-url.js";
import type { ImportLog } from "../import-log.js";
import type { Workspace } from "./workspace.js";

const OWNER_ONLY = 0o600;

export function readVariables(workspace: Workspace): Map<string, string> {
  return new Map(Object.entries(parse(workspace.read(".env")?.text ?? "")));
}

/** Single quotes keep every character but these, which mean the same in a URL when percent-encoded. Not so in JDBC's. */
export function storedUrl(url: string): string {
  if (subprotocolOf(url) !== undefined) return url;
  return url.replaceAll("'", "%27").replace(/[\\\r\n]/g, encodeURIComponent);
}

/** In the first quotes that keep the value as it is. */
function assignmentOf(variable: string, value: string): string {
  const line = ["'", "`", '"']
    .filter((mark) => !value.includes(mark))
    .map((mark) => `${variable}=${mark}${value}${mark}`)
    .find((each) => !/[\r\n]/.test(each) && parse(each)[variable] === value);
  if (line !== undefined) return line;
  const remedy =
    "Give the source a `user` and a `password` in the configuration, and leave them out of the URL.";
  throw new DataspaceError(
    "BAD_USER_INPUT",
    `The URL has quotes or line breaks that .env cannot hold. ${remedy}`,
  );
}

/** Sets the variable in `.env`, and keeps that file from other users and from Git. */
export function storeUrl(workspace: Workspace, variable: string, url: string, log: ImportLog): void {
  const value = storedUrl(url);
  let text = workspace.read(".env")?.text ?? "";
  if (readVariables(workspace).get(variable) !== value) {
    const line = assignmentOf(variable, value);
    const assignment = new RegExp(
      `^([ \\t]*(?:export[ \\t]+)?)${variable}[ \\t]*=[ \\t]*(?:'.*?'|".*?"|\`.*?\`|[^\\s#]*)`,
      "gm",
    );
    const replaced = text.replace(assignment, (_, start: string) => start + line);
    text = parse(replaced)[variable] === value ? replaced : appendLine(text, line);
    log.change(".env", `set ${variable}`);
  }
  workspace.write(".env", text, OWNER_ONLY);

  const ignored = workspace.read(".gitignore")?.text ?? "";
  if (!/^\/?\.env\*?[ \t]*$/m.test(ignored)) {
    workspace.write(".gitignore", appendLine(ignored, ".env"));
    log.change(".gitignore", "added .env");
  }

  const inherited = process.env[variable];
  if (inherited && inherited !== url)
    log.warn(`${variable} has another value in the environment, which wins over .env.`);
}

function appendLine(text: string, line: string): string {
  return `${text}${text === "" || text.endsWith("\n") ? "" : "\n"}${line}\n`;
}
