import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import type { Report } from "../common/diagnostic.js";
import { DataspaceError } from "../common/errors.js";
import { locate, type SourceFile } from "../common/location.js";

export interface DecodeOptions {
  /** The encoding as told from outside, such as an HTTP charset. Only a byte-order mark outranks it. */
  readonly encoding?: string | undefined;
  /** Makes bytes that contradict their encoding a warning and a best reading, instead of an error. */
  readonly report?: Report | undefined;
}

const CODE = "BAD_ENCODING";

const BYTE_ORDER_MARKS: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ["UTF-8", [0xef, 0xbb, 0xbf]],
  ["UTF-32LE", [0xff, 0xfe, 0, 0]],
  ["UTF-32BE", [0, 0, 0xfe, 0xff]],
  ["UTF-16LE", [0xff, 0xfe]],
  ["UTF-16BE", [0xfe, 0xff]],
];

const XML_DECLARATION = /^\s*<\?xml\s[^>]*?\bencoding\s*=\s*["']([^"']*)["']/;
const XQUERY_DECLARATION = /^\s*xquery\s+version\s*["'][^"']*["']\s*encoding\s*["']([^"']*)["']/;

/** A file that was read as single bytes to find one of these names cannot be in a wider encoding. */
const READ_AS_UTF8 = /^(utf-?(8|16|32)([lb]e)?|ucs-?[24]|unicode|(us-)?ascii)$/i;
/** Editors put windows-1252's quotes and euro sign where ISO-8859-1 has only unused control codes. */
const READ_AS_WINDOWS_1252 = /^(iso[-_]?8859[-_]1|latin-?1)$/i;

/** Turns a file's bytes into text with `\n` line ends. Throws `BAD_ENCODING` rather than misread. */
export function decodeText(bytes: Uint8Array, path: string, options: DecodeOptions = {}): SourceFile {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const marked = markOf(buffer);
  const body = buffer.subarray(marked?.[1].length ?? 0);

  const evident = evidentEncoding(buffer);
  if (evident === "UTF-8") return decodeUtf8(body, path, options.report);
  if (evident) return decodeWide(body, path, evident);

  const named = options.encoding ?? declaredEncoding(body);
  if (named === undefined || READ_AS_UTF8.test(named)) return decodeUtf8(body, path, options.report);
  const source = decodeLegacy(body, path, named);
  if (options.encoding === undefined && /^(iso|latin|windows|cp)/i.test(named) && isUtf8(body)) {
    const resaved = sourceFile(path, body.toString("utf8"));
    const offset = resaved.text.search(/\P{ASCII}/u);
    if (offset >= 0) {
      const problem = `The file declares the encoding "${named}", but its bytes are UTF-8`;
      contradiction(resaved, offset, problem, "UTF-8", options.report);
      return resaved;
    }
  }
  return refuseUndecoded(source, /\uFFFD/, named);
}

/** The encoding that the first bytes show beyond doubt, if they do. */
export function evidentEncoding(head: Buffer): string | undefined {
  return markOf(head)?.[0] ?? unmarkedUtf16(head);
}

function markOf(bytes: Buffer): (typeof BYTE_ORDER_MARKS)[number] | undefined {
  return BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
}

function sourceFile(path: string, text: string): SourceFile {
  return { path, text: text.replace(/\r\n?/g, "\n") };
}

/** Markup is ASCII, so in UTF-16 every other byte of it is zero; no 8-bit text has such zeros. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, 256);
  const evenZeros = head.filter((byte, index) => byte === 0 && index % 2 === 0).length;
  const oddZeros = head.filter((byte, index) => byte === 0 && index % 2 === 1).length;
  if (Math.abs(evenZeros - oddZeros) <= head.length / 8) return undefined;
  return oddZeros > evenZeros ? "UTF-16LE" : "UTF-16BE";
}

export function declaredEncoding(bytes: Buffer): string | undefined {
  const head = bytes.toString("latin1", 0, 8192);
  return (XML_DECLARATION.exec(head) ?? XQUERY_DECLARATION.exec(head.replace(/\(:[^]*?:\)/g, " ")))?.[1];
}

function decodeUtf8(bytes: Buffer, path: string, report: Report | undefined): SourceFile {
  if (isUtf8(bytes)) return sourceFile(path, bytes.toString("utf8"));

  // Line by line, because a UTF-8 file may have had only some lines added by a legacy editor.
  let text = "";
  let firstFault: number | undefined;
  for (const raw of bytes.toString("latin1").split(/\r\n?|\n/)) {
    const line = Buffer.from(raw, "latin1");
    const valid = isUtf8(line);
    if (!valid) firstFault ??= text.length + raw.search(/\P{ASCII}/u);
    text += `${valid ? line.toString("utf8") : iconv.decode(line, "windows-1252")}\n`;
  }
  const source = { path, text: text.slice(0, -1) };
  contradiction(source, firstFault ?? 0, "These bytes are not valid UTF-8", "windows-1252", report);
  return refuseUndecoded(source, /\uFFFD/, "UTF-8 or windows-1252");
}

function decodeWide(bytes: Buffer, path: string, encoding: string): SourceFile {
  const source = sourceFile(path, iconv.decode(bytes, encoding));
  if (bytes.length % (encoding.startsWith("UTF-32") ? 4 : 2) !== 0) {
    fail(source, source.text.length, `The file ends in the middle of a ${encoding} character.`);
  }
  return refuseUndecoded(source, /\p{Surrogate}/u, encoding);
}

function decodeLegacy(bytes: Buffer, path: string, encoding: string): SourceFile {
  // iconv-lite also answers to the names of Node's binary-to-text encodings.
  if (/^(hex|base64|binary)$/i.test(encoding) || !iconv.encodingExists(encoding)) {
    fail({ path, text: "" }, 0, `The encoding "${encoding}" is not supported. Save the file as UTF-8.`);
  }
  return sourceFile(
    path,
    iconv.decode(bytes, READ_AS_WINDOWS_1252.test(encoding) ? "windows-1252" : encoding),
  );
}

function refuseUndecoded(source: SourceFile, undecoded: RegExp, encoding: string): SourceFile {
  const offset = source.text.search(undecoded);
  if (offset >= 0) fail(source, offset, `These bytes are not valid ${encoding}. Save the file as UTF-8.`);
  return source;
}

function contradiction(
  source: SourceFile,
  offset: number,
  problem: string,
  reading: string,
  report: Report | undefined,
): void {
  const advice = "Declare the encoding that the file really has, or save and declare it as UTF-8.";
  if (!report) fail(source, offset, `${problem}. ${advice}`);
  const message = `${problem}, so they were read as ${reading}. ${advice}`;
  report({ severity: "warning", code: CODE, message, ...locate(source, offset) });
}

function fail(source: SourceFile, offset: number, message: string): never {
  throw new DataspaceError(CODE, message, { location: locate(source, offset) });
}
