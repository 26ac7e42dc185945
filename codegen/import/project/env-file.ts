import { parse } from "dotenv";
import type { ImportLog } from "../import-log.js";
import type { Workspace } from "./workspace.js";

const OWNER_ONLY = 0o600;

export function readVariables(workspace: Workspace): Map<string, string> {
  return new Map(Object.entries(parse(workspace.read(".env")?.text ?? "")));
}

/** Single quotes keep every character but these, which mean the same in a URL when percent-encoded. */
export function storedUrl(url: string): string {
  return url.replaceAll("'", "%27").replace(/[\\\r\n]/g, encodeURIComponent);
}

/** Sets the variable in `.env`, and keeps that file from other users and from Git. */
export function storeUrl(workspace: Workspace, variable: string, url: string, log: ImportLog): void {
  const value = storedUrl(url);
  let text = workspace.read(".env")?.text ?? "";
  if (readVariables(workspace).get(variable) !== value) {
    const line = `${variable}='${value}'`;
    const assignment = new RegExp(
      `^([ \\t]*(?:export[ \\t]+)?)${variable}[ \\t]*=[ \\t]*(?:'.*?'|".*?"|[^\\s#]*)`,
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
