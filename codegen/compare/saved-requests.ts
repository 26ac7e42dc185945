import { readFileSync, statSync } from "node:fs";
import { DataspaceError } from "../../src/common/errors.js";
import { didYouMean } from "../../src/common/suggest.js";
import { explainFailure, Folder } from "../../src/dataspace/files/folder.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { WebServiceMap } from "../../src/dataspace/model/web-service-map.js";
import { badInput } from "../../src/plan/filter/operands.js";
import { soapOperations, type SoapOperation } from "../../src/soap/operations.js";
import { decodeText } from "../../src/xml/decode.js";
import { describeNamespace } from "../../src/xml/names.js";
import type { QName } from "../../src/xml/qname.js";
import type { SoapVersion } from "../../src/xml/soap-namespaces.js";
import { readEnvelope } from "./envelope.js";

export interface Target {
  readonly map: WebServiceMap;
  readonly operation: SoapOperation;
}

export interface SavedRequest extends Target {
  /** Without its XML declaration, since it is sent as UTF-8 whatever it was saved in. */
  readonly text: string;
}

/** A folder of saved SOAP requests. */
export class SavedRequests {
  /** In the order in which they are sent: `2.xml` comes before `10.xml`. */
  readonly files: readonly string[];
  private readonly folder: Folder;
  private readonly targets: readonly Target[];

  constructor(
    directory: string,
    private readonly model: Model,
  ) {
    if (!explainFailure(`the folder ${directory}`, () => statSync(directory)).isDirectory())
      throw badInput(`--requests: ${directory} is a file. Give the folder that holds it.`);
    this.folder = new Folder(directory);
    this.files = this.folder
      .list(({ file }) => {
        throw new DataspaceError("UNREADABLE_FILE", `Cannot read the folder ${file} in ${directory}.`);
      })
      .sort(new Intl.Collator("en", { numeric: true }).compare);
    this.targets = model.maps.flatMap((map) =>
      soapOperations(map, model.config).map((operation) => ({ map, operation })),
    );
  }

  /** `undefined` for what is plainly something else, such as a note or a saved response. */
  read(file: string): SavedRequest | undefined {
    const bytes = explainFailure(file, () => readFileSync(this.folder.nativePath(file)));
    // Without its zero bytes, markup in UTF-16 reads as ASCII.
    const hasEnvelope = /<([^\s<>:]+:)?Envelope\s/.test(bytes.toString("latin1").replaceAll("\0", ""));
    if (!hasEnvelope && !/\.(xml|soap)$/i.test(file)) return undefined;
    const source = decodeText(bytes, file);
    const envelope = readEnvelope(source);
    if (!envelope) throw badInput("This is not a SOAP 1.1 or 1.2 envelope.");
    const [payload, another] = envelope.body;
    if (!payload || another) throw badInput("The Body must hold exactly one element, the operation.");
    const { name } = payload;
    const isResponse =
      this.named(name).length === 0 &&
      this.named({ ...name, local: name.local.replace(/Response$/, "") }).length > 0;
    if (envelope.fault || isResponse) return undefined;
    return {
      ...this.targetOf(name, envelope.version, file),
      text: source.text.replace(/^\s*<\?xml\s.*?\?>/s, ""),
    };
  }

  private named({ uri, local }: QName): Target[] {
    return this.targets.filter(
      ({ map, operation }) => operation.name === local && (uri === "" || uri === map.targetNamespace),
    );
  }

  private targetOf(name: QName, version: SoapVersion, file: string): Target {
    const named = this.named(name);
    if (named.length === 0) throw badInput(this.whyUnknown(name));
    const fitting = named.filter(({ map }) => map.soapVersion === version);
    if (fitting.length === 0)
      throw badInput(`This is SOAP ${version}, and ${name.local} is not offered in it by ${pathsOf(named)}.`);
    const folders = `/${file}`.toLowerCase().replaceAll(".ws/", "/");
    const isIn = (folder: string): boolean => folders.includes(`/${folder.toLowerCase()}/`);
    const [target] =
      [
        fitting,
        fitting.filter(({ map }) => isIn(map.path.replace(/\.ws$/i, ""))),
        fitting.filter(({ map }) => isIn(map.name)),
      ].find(({ length }) => length === 1) ?? [];
    if (target) return target;
    throw badInput(
      `${name.local} is ambiguous: it is an operation of ${pathsOf(fitting)}. Put the file in a folder named like its map, such as ${fitting[0]?.map.path}/.`,
    );
  }

  private whyUnknown({ uri, local }: QName): string {
    const [namesake] = this.named({ uri: "", local });
    const names = this.targets.map(({ operation }) => operation.name);
    const hint = namesake
      ? ` ${namesake.map.path} has one in ${describeNamespace(namesake.map.targetNamespace)}.`
      : didYouMean(local, names);
    const leftOut = this.model.skipped.length > 0 ? " Its service may be one of those left out." : "";
    return `No map has the operation ${local} in ${describeNamespace(uri)}.${hint}${leftOut}`;
  }
}

function pathsOf(targets: readonly Target[]): string {
  return targets.map(({ map }) => map.path).join(" and ");
}
