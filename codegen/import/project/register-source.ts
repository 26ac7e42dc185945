import { isMap, isNode, parseDocument, Scalar } from "yaml";
import type { SourceFile } from "../../../src/common/location.js";
import type { ImportLog } from "../import-log.js";
import { NamePool } from "../names.js";
import { configIn } from "./config-in.js";
import { readVariables, storedUrl, storeUrl } from "./env-file.js";
import type { Workspace } from "./workspace.js";

type Section = "sources" | "webServices";

export interface SourceRegistration {
  /** The configuration's path, absolute or from the dataspace. */
  readonly configPath: string;
  readonly source: string;
  readonly url: string;
  readonly section?: Section;
  /** What goes with the URL. */
  readonly settings?: Readonly<Record<string, string | undefined>>;
}

/** Names the source in the configuration, with its URL in `.env`. A source that is there keeps its other settings. */
export function registerSource(
  workspace: Workspace,
  { configPath, source, url, section = "sources", settings = {} }: SourceRegistration,
  log: ImportLog,
): void {
  const file = workspace.read(configPath) ?? { path: configPath, text: "" };
  const known = configIn(workspace, configPath)[section].get(source);
  if (!known) {
    const variable = freeVariable(workspace, file, source, url);
    workspace.write(configPath, withSource(file.text, section, source, variable));
    log.change(configPath, `added source ${source}`);
    storeUrl(workspace, variable, url, log);
  } else if (known.url !== url) {
    const variable = /^\$\{(\w+)\}$/.exec(known.url ?? "")?.[1];
    if (variable === undefined)
      return log.warn(`${configPath} has its own settings for source ${source}, so this URL was not stored.`);
    storeUrl(workspace, variable, url, log);
  }
  for (const [name, value] of Object.entries(settings)) {
    const document = parseDocument(workspace.read(configPath)?.text ?? "");
    if (value === undefined || document.getIn([section, source, name]) === value) continue;
    document.setIn([section, source, name], value);
    workspace.write(configPath, document.toString({ lineWidth: 0 }));
    log.change(configPath, `set ${name} ${value}`);
  }
}

/** One that nothing else in the configuration or in `.env` uses. */
function freeVariable(workspace: Workspace, config: SourceFile, source: string, url: string): string {
  const mentioned = [...config.text.matchAll(/(?<=\$\{)\w+/g)].map(([name]) => name);
  const assigned = [...readVariables(workspace)]
    .filter(([, value]) => value !== storedUrl(url))
    .map(([name]) => name);
  const name = source.toUpperCase().replace(/\W+/g, "_").replace(/^\d/, "_$&");
  return new NamePool([...mentioned, ...assigned]).claim(`${name}_URL`);
}

function withSource(text: string, section: Section, source: string, variable: string): string {
  const document = parseDocument(text);
  const url = Object.assign(new Scalar(`\${${variable}}`), { type: Scalar.QUOTE_DOUBLE });
  const entry = document.createNode({ url }, { flow: true });
  const sources = document.get(section, true);
  if (isMap(sources)) {
    sources.set(source, entry);
  } else {
    const created = document.createNode(new Map([[source, entry]]));
    // An empty `sources:` holds the comments that follow it.
    const comments = isNode(sources) ? [sources.commentBefore, sources.comment].filter(Boolean) : [];
    if (comments.length > 0) created.commentBefore = comments.join("\n");
    document.set(section, created);
  }
  return document.toString({ lineWidth: 0 });
}
