import { isAscii, isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { declaredEncoding, evidentEncoding } from "../../xml/decode.js";
import { countLines, faultIn, readBytes, type OpenedFile } from "./opened-file.js";

const UTF8 = /^(utf-?8|(us-)?ascii)$/i;
const WIDE = /^(utf-?(16|32)|ucs|unicode)/i;
const LATIN1 = /^(iso[-_]?8859[-_]1|latin-?1)$/i;
const ADVICE = "Save the file as UTF-8, or set encoding.";

/** What other code pages look like when they are read as windows-1252, and Western text does not. */
const NOT_WESTERN =
  /[^\0-\x7f\xa0]{4}|\p{Ll}[À-ÞŠŒŽŸ]|\p{L}[^\0-\x7f\xa0\xadÀ-ÿŠŒŽŸšœž‘’“”–—…·´°ºª®™]\p{L}|\p{L}[‚ƒˆ˜¤¦¨¯¸]|[ƒˆ˜¤¦¨¯¸]\p{L}/u;
/** Bytes that did not decode, and what no XML value can hold. */
const NOT_TEXT = /[^\t\n\x20-\ud7ff\ue000-\ufffc\u{10000}-\u{10ffff}]/u;

/** A byte-order mark decides, then the setting, then an XML declaration, and last the bytes of the whole file. */
export async function detectEncoding(file: OpenedFile): Promise<string> {
  let head: Buffer = Buffer.alloc(0);
  for await (head of readBytes(file)) break;
  const evident = evidentEncoding(head);
  if (evident) return evident;
  const { encoding } = file.format;
  const declared = declaredEncoding(head);
  const named = encoding ?? (declared && !WIDE.test(declared) ? declared : undefined);
  if (named !== undefined && (/^(hex|base64|binary)$/i.test(named) || !iconv.encodingExists(named)))
    throw faultIn(file, 1, `The encoding "${named}" is not supported. ${ADVICE}`);
  if (named !== undefined && UTF8.test(named)) return "UTF-8";

  const { utf8Line, legacyLine, foreignLine } = await surveyBytes(file);
  if (named !== undefined) {
    if (utf8Line && !legacyLine && /^(iso|latin|windows|cp)/i.test(named))
      throw faultIn(
        file,
        utf8Line,
        `The file is said to be in ${named}, but its bytes are UTF-8. Correct its encoding.`,
      );
    return LATIN1.test(named) ? "windows-1252" : named;
  }
  if (!legacyLine) return "UTF-8";
  if (utf8Line)
    throw faultIn(file, legacyLine, `These bytes are not UTF-8, while line ${utf8Line} is. ${ADVICE}`);
  if (foreignLine)
    throw faultIn(file, foreignLine, `The text is not UTF-8, and does not look like windows-1252. ${ADVICE}`);
  return "windows-1252";
}

/** The first line of each sort. */
interface ByteSurvey {
  utf8Line?: number;
  legacyLine?: number;
  foreignLine?: number;
}

async function surveyBytes(file: OpenedFile): Promise<ByteSurvey> {
  const found: ByteSurvey = {};
  let line = 1;
  const inspect = (bytes: Buffer): void => {
    const raw = bytes.toString("latin1").replace(/\r\n?/g, "\n");
    if (!isAscii(bytes) && !(found.utf8Line && isUtf8(bytes))) {
      raw.split("\n").forEach((text, index) => {
        const own = Buffer.from(text, "latin1");
        if (isAscii(own)) return;
        if (isUtf8(own)) return void (found.utf8Line ??= line + index);
        found.legacyLine ??= line + index;
        if (NOT_WESTERN.test(iconv.decode(own, "windows-1252"))) found.foreignLine ??= line + index;
      });
    }
    line += countLines(raw);
  };
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of readBytes(file)) {
    const bytes = Buffer.concat([rest, chunk]);
    // Cut where no character and no line end is split.
    const end =
      bytes.lastIndexOf(0x0a) + 1 || bytes.findLastIndex((byte) => byte < 0x80 && byte !== 0x0d) + 1;
    inspect(bytes.subarray(0, end));
    rest = bytes.subarray(end);
  }
  inspect(rest);
  return found;
}

/** The file's text in pieces, with `\n` line ends and no byte-order mark. */
export async function* readText(file: OpenedFile, encoding: string): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  let line = 1;
  const checked = (raw: string): string => {
    const text = raw.replace(/\r\n?/g, "\n");
    const fault = NOT_TEXT.exec(text);
    if (fault) {
      const code = (fault[0].codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
      const problem =
        code < "0020"
          ? `The control character U+${code} is not text.`
          : `These bytes are not valid ${encoding}. ${ADVICE}`;
      throw faultIn(file, line + countLines(text.slice(0, fault.index)), problem);
    }
    line += countLines(text);
    return text;
  };
  // The end of a piece waits: it may be half a line end, half a character, or the Ctrl-Z that ends a DOS file.
  let held = "";
  for await (const chunk of readBytes(file)) {
    const text = held + decoder.write(chunk);
    const last = text.slice(-1);
    held = last === "\x1a" || /[\r\ud800-\udbff]/.test(last) ? last : "";
    yield checked(text.slice(0, text.length - held.length));
  }
  yield checked(held.replace("\x1a", "") + (decoder.end() ?? ""));
}
