import { DataspaceError } from "../../common/errors.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Table, DataFile } from "../../dataspace/model/table.js";
import { formatNode } from "../../plan/algebra/format.js";
import { FileTable } from "../../sources/files/file-table.js";
import { openDataFile, type FileScope } from "../../sources/files/opened-file.js";
import { detectEncoding } from "../../sources/files/text-stream.js";
import { readXmlRecords } from "../../sources/files/xml-records.js";
import type { Source } from "../../sources/source.js";
import type { ElementNode } from "../../xml/node.js";
import type { Run } from "../../xquery/evaluate/run.js";
import type { Sequence } from "../../xquery/item.js";
import type { Session } from "../session.js";
import { ONE_PASS } from "./capabilities.js";
import { answerInOnePass } from "./one-pass.js";

/** A source for each file that is a table, by the table's `source`. */
export function fileSources(model: Model): ReadonlyMap<string, Source> {
  const sources = new Map<string, Source>();
  for (const { implementation } of model.services.flatMap(({ functions }) => functions)) {
    const table = implementation.kind === "table" ? implementation.table : undefined;
    if (table?.file) sources.set(table.source, fileSource(table, table.file, model));
  }
  return sources;
}

function fileSource(table: Table, file: DataFile, scope: FileScope): Source {
  const stream = new FileTable(table, file, scope);
  return {
    capabilities: ONE_PASS,
    isOutsideTransactions: true,
    connect: () => Promise.resolve(),
    close: () => Promise.resolve(),
    async read(statement, keys, context) {
      const { signal, record } = context;
      const started = performance.now();
      const found = await answerInOnePass(statement, keys, table, stream.rows(signal), context);
      record?.({
        source: file.service,
        sql: `scan ${formatNode(statement.relation)}`,
        rows: found.reduce((sum, rows) => sum + rows.length, 0),
        ms: performance.now() - started,
      });
      return found;
    },
  };
}

const readBySession = new WeakMap<Session, Map<DataFile, Promise<Sequence>>>();

/** The records of an XML file that is no table. A request reads it once, unless that fails. */
export function readXmlFile(file: DataFile, scope: FileScope, run: Run<Session>): Promise<Sequence> {
  const known = readBySession.get(run.session) ?? new Map<DataFile, Promise<Sequence>>();
  readBySession.set(run.session, known);
  let pending = known.get(file);
  if (!pending) {
    // Other parts of the query share the records, so an `fn-bea:timeout` around this one must not stop the read.
    known.set(file, (pending = readAll(file, scope, run.under(run.state.cancellation))));
    pending.catch(() => known.delete(file));
  }
  return pending;
}

async function readAll(file: DataFile, scope: FileScope, run: Run<Session>): Promise<Sequence> {
  const { signal, maxRows, record } = run.session.readContext(run);
  const started = performance.now();
  const opened = { ...openDataFile(file, scope), signal };
  const elements: ElementNode[] = [];
  for await (const batch of readXmlRecords(opened, await detectEncoding(opened), file)) {
    for (const { element } of batch) elements.push(element);
    if (elements.length > maxRows)
      throw new DataspaceError("LIMIT_EXCEEDED", `${opened.name} has more than ${maxRows} records.`);
  }
  record?.({
    source: file.service,
    sql: `scan ${opened.name}`,
    rows: elements.length,
    ms: performance.now() - started,
  });
  return elements;
}
