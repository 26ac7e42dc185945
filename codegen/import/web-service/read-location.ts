import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { DataspaceError } from "../../../src/common/errors.js";
import type { SourceFile } from "../../../src/common/location.js";
import { readSourceFile } from "../../../src/dataspace/files/folder.js";
import {
  basicToken,
  charsetOf,
  networkReason,
  readBody,
  splitAddress,
  type Credentials,
} from "../../../src/sources/web-service/http.js";
import { decodeText } from "../../../src/xml/decode.js";

const TIMEOUT_MS = 30_000;
const MAX_BYTES = 32 * 2 ** 20;
const MAX_REDIRECTS = 5;

/** Reads a WSDL and what it names, each once. A document's `path` is its file's, or its URL without credentials. */
export class DocumentReader {
  /** Those in the WSDL's URL. They go to its origin alone. */
  readonly credentials: Credentials | undefined;
  readonly start: URL;
  private readonly documents = new Map<string, SourceFile>();
  private readonly urls = new Map<SourceFile, URL>();

  constructor(from: string) {
    const address = splitAddress(from);
    if (!address && /^https?:/i.test(from)) throw unreadable("the WSDL", "its URL is malformed");
    this.start = address?.url ?? pathToFileURL(resolve(from));
    this.credentials = address?.credentials;
  }

  first(): Promise<SourceFile> {
    return this.load(this.start);
  }

  readonly read = (location: string, from: SourceFile): Promise<SourceFile> =>
    this.load(this.urlOf(location, from));

  /** A document that `read` has given. */
  known(location: string, from: SourceFile): SourceFile | undefined {
    return this.documents.get(this.urlOf(location, from).href);
  }

  private urlOf(location: string, from: SourceFile): URL {
    const base = this.urls.get(from) ?? this.start;
    const url = URL.canParse(location, base.href) ? new URL(location, base) : undefined;
    // A document from the network must not make us read this machine's files.
    if (url?.protocol === "file:" && url.host === "" && base.protocol === "file:") return url;
    const address = url && splitAddress(url.href);
    if (address) return address.url;
    throw unreadable(`"${location}", which ${from.path} names`, "it is no http or https URL");
  }

  private async load(url: URL): Promise<SourceFile> {
    const known = this.documents.get(url.href);
    if (known) return known;
    const { source, at } =
      url.protocol === "file:"
        ? { source: readSourceFile(fileURLToPath(url)), at: url }
        : await this.fetch(url, 0);
    this.documents.set(url.href, source);
    this.urls.set(source, at);
    return source;
  }

  private async fetch(url: URL, redirects: number): Promise<{ source: SourceFile; at: URL }> {
    const credentials = url.origin === this.start.origin ? this.credentials : undefined;
    const headers = new Headers(credentials && { authorization: `Basic ${basicToken(credentials)}` });
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    let response: Response;
    let bytes: Buffer | undefined;
    try {
      response = await fetch(url, { headers, signal, redirect: "manual" });
      bytes = await readBody(response, MAX_BYTES);
    } catch (cause) {
      throw unreadable(
        url.href,
        signal.aborted ? "it did not answer in time" : `it cannot be reached${networkReason(cause)}`,
      );
    }
    const location = response.headers.get("location");
    if (!response.ok && location !== null) {
      const target = URL.canParse(location, url.href) ? splitAddress(new URL(location, url).href) : undefined;
      if (target && !credentials && redirects < MAX_REDIRECTS) return this.fetch(target.url, redirects + 1);
      throw unreadable(url.href, "it redirects. Import from the address that it leads to");
    }
    if (!response.ok) throw unreadable(url.href, `it answered with HTTP ${response.status}`);
    if (!bytes) throw unreadable(url.href, `it is longer than ${MAX_BYTES} bytes`);
    return { source: decodeText(bytes, url.href, { encoding: charsetOf(response) }), at: url };
  }
}

function unreadable(what: string, reason: string): DataspaceError {
  return new DataspaceError("UNREADABLE_FILE", `Cannot read ${what}: ${reason}.`);
}
