import { existsSync, realpathSync } from "node:fs";
import { basename, extname, relative, resolve } from "node:path";
import { isMap, parseDocument } from "yaml";
import { z } from "zod";
import { DataspaceError } from "../../../src/common/errors.js";
import { switchesOf } from "../../../src/dataspace/config/edition.js";
import { fileFormatSchema, type FileFormat } from "../../../src/dataspace/config/settings/files.js";
import { Folder } from "../../../src/dataspace/files/folder.js";
import { openFile, pathInside, type OpenedFile } from "../../../src/sources/files/opened-file.js";
import { detectEncoding, readText } from "../../../src/sources/files/text-stream.js";
import type { ImportLog } from "../import-log.js";
import type { SettledOptions } from "../import-options.js";
import { fileStem, xmlName } from "../names.js";
import { configIn } from "../project/config-in.js";
import { readRecord, writeRecord } from "../project/import-record.js";
import type { Workspace } from "../project/workspace.js";
import { writeServices } from "../project/write-services.js";
import { describeDelimited } from "./describe-delimited.js";
import { describeXml } from "./describe-xml.js";
import { fileServiceText } from "./file-service.js";

const originSchema = z.object({ service: z.string(), file: z.string(), format: fileFormatSchema });

export function isDataFile(from: string): boolean {
  return !/^[a-z][a-z\d+.-]+:/i.test(from) && (existsSync(from) || /\.(csv|tsv|txt|dat|xml)$/i.test(from));
}

/** One service for the file, beside those of the source's other files. */
export async function importFile(
  from: string,
  options: SettledOptions,
  workspace: Workspace,
  log: ImportLog,
): Promise<number> {
  const { source, into, config } = options;
  const fileName = basename(from).normalize("NFC");
  const base = basename(fileName, extname(fileName)).replace(/\s+/g, "_");
  const stem = fileStem(base);
  const path = `${source}/${stem}.ds`;
  if (configIn(workspace, config).sources.has(source))
    throw new DataspaceError(
      "IMPORT_CONFLICT",
      `The source ${source} is a database. Choose another --source.`,
    );
  const recorded = readRecord(workspace, source, originSchema);
  const earlier = recorded.filter(({ origin }) => origin.service.toLowerCase() === path.toLowerCase());
  const rival = earlier.find(({ origin }) => origin.file !== fileName && workspace.read(origin.service));
  if (rival)
    throw new DataspaceError(
      "IMPORT_CONFLICT",
      `${rival.origin.service} stands for ${rival.origin.file}. Choose another --source.`,
    );

  const format = { ...earlier[0]?.origin.format, ...formatOf(options) };
  const file = openFile(resolve(from), fileName, format);
  const inside = placeIn(into, file.path);
  const service = {
    name: xmlName(base),
    namespace: `ld:${source}/${stem}`,
    schemaPath: `${source}/schemas/${stem}.xsd`,
    location: inside === undefined ? fileName : `ld:${inside}`,
  };
  const description = await ((await isXml(file))
    ? describeXml(file, switchesOf(configIn(workspace, config)))
    : describeDelimited(file, service, log));
  const files = [
    { path, text: fileServiceText(service, description) },
    { path: service.schemaPath, text: description.schema },
  ];
  const written = writeServices(
    workspace,
    [{ origin: { service: path, file: fileName, format }, files }],
    earlier,
    log,
  );
  const all = [...recorded.filter((other) => !earlier.includes(other)), ...written];
  writeRecord(
    workspace,
    source,
    all.sort((a, b) => (a.origin.service < b.origin.service ? -1 : 1)),
  );
  registerPath(workspace, config, `ld:${path}`, inside === undefined ? file.path : undefined, log);
  return 1;
}

function formatOf(options: SettledOptions): FileFormat {
  const given = Object.entries({ ...options, hasHeader: options.header }).filter(
    ([name, value]) => Object.hasOwn(fileFormatSchema.shape, name) && value !== undefined,
  );
  const { data, error } = fileFormatSchema.safeParse(Object.fromEntries(given));
  if (data) return data;
  const problems = error.issues.map(
    ({ path, message }) => `The option for ${String(path[0])} is wrong: ${message}.`,
  );
  throw new DataspaceError("BAD_USER_INPUT", problems.join(" "));
}

/** The file's path in the dataspace, if a pragma can reach it. */
function placeIn(directory: string, path: string): string | undefined {
  if (!existsSync(directory)) return undefined;
  const name = new Folder(resolve(directory)).resolve(relative(realpathSync(directory), realpathSync(path)));
  return name !== undefined && pathInside(directory, name) === realpathSync(path) ? name : undefined;
}

async function isXml(file: OpenedFile): Promise<boolean> {
  if (/\.(csv|tsv|xml)$/i.test(file.name)) return /\.xml$/i.test(file.name);
  for await (const head of readText(file, await detectEncoding(file)))
    return head.trimStart().startsWith("<");
  return false;
}

/** A file outside the dataspace is read where it is, which only the configuration can allow. */
function registerPath(
  workspace: Workspace,
  configPath: string,
  service: string,
  path: string | undefined,
  log: ImportLog,
): void {
  const known = configIn(workspace, configPath).services.get(service)?.file?.path;
  if (known === path) return;
  if (known !== undefined)
    return log.warn(
      `${configPath} has its own file.path for ${service}, which is still the file that is read.`,
    );
  const document = parseDocument(workspace.read(configPath)?.text ?? "");
  const keys = ["services", service, "file"];
  for (let depth = 1; depth <= keys.length; depth++) {
    if (!isMap(document.getIn(keys.slice(0, depth))))
      document.setIn(keys.slice(0, depth), document.createNode({}));
  }
  document.setIn([...keys, "path"], path);
  workspace.write(configPath, document.toString({ lineWidth: 0 }));
  log.change(configPath, `added the path of ${service}`);
}
