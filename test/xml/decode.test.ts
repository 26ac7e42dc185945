import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import type { Diagnostic } from "../../src/common/diagnostic.js";
import { decodeText } from "../../src/xml/decode.js";

const declared = (encoding: string, body = "Café €") =>
  `<?xml version="1.0" encoding="${encoding}"?>\n<a>${body}</a>`;
const faultAt = (line: number, column: number) =>
  expect.objectContaining({ code: "BAD_ENCODING", location: { file: "a.xml", line, column } });

function decodeWithWarnings(bytes: Uint8Array) {
  const warnings: Diagnostic[] = [];
  return { text: decodeText(bytes, "a.xml", { report: (warning) => warnings.push(warning) }).text, warnings };
}

describe("decodeText", () => {
  it.each([
    ["UTF-8", "utf-8", false],
    ["UTF-8", "utf-8", true],
    ["UTF-16", "utf-16le", true],
    ["UTF-16", "utf-16be", true],
    ["UTF-16", "utf-16le", false],
    ["UTF-16", "utf-16be", false],
    ["UTF-32", "utf-32le", true],
    ["windows-1252", "windows-1252", false],
    ["ISO-8859-1", "windows-1252", false],
    ["ISO-8859-15", "iso-8859-15", false],
    ["UTF-8", "utf-16le", true],
    ["ISO-8859-1", "utf-8", true],
    ["UTF-16", "utf-8", false],
  ])("reads a file declared %s and saved as %s (mark: %s)", (name, actual, addBOM) => {
    const bytes = iconv.encode(declared(name), actual, { addBOM });
    expect(decodeWithWarnings(bytes)).toEqual({ text: declared(name), warnings: [] });
  });

  it("follows an XQuery declaration, also after a comment", () => {
    const text = '(: Müller :)\nxquery version "1.0" encoding "ISO-8859-1";';
    expect(decodeText(Buffer.from(text, "latin1"), "a.ds").text).toBe(text);
  });

  it("lets a transport's charset outrank the declaration", () => {
    const text = declared("UTF-8", "Ã©");
    expect(decodeText(Buffer.from(text, "latin1"), "a.xml", { encoding: "iso-8859-1" }).text).toBe(text);
  });

  it("turns every line end into a line feed", () => {
    expect(decodeText(Buffer.from("a\r\nb\rc\nd"), "a").text).toBe("a\nb\nc\nd");
  });

  it.each([
    ["UTF-8", "windows-1252"],
    ["ISO-8859-1", "utf-8"],
  ])("never passes in silence over a file declared %s and saved as %s", (name, actual) => {
    const bytes = iconv.encode(declared(name), actual);
    expect(() => decodeText(bytes, "a.xml")).toThrow(faultAt(2, 7));
    expect(decodeWithWarnings(bytes)).toMatchObject({
      text: declared(name),
      warnings: [{ severity: "warning", line: 2, column: 7 }],
    });
  });

  it("keeps the UTF-8 lines of a file that has legacy lines too", () => {
    const bytes = Buffer.concat([Buffer.from("é\r\n"), Buffer.from("ü", "latin1")]);
    expect(decodeWithWarnings(bytes)).toMatchObject({ text: "é\nü", warnings: [{ line: 2 }] });
  });

  it("refuses unknown encodings, undefined bytes and cut characters", () => {
    expect(() => decodeText(Buffer.from(declared("klingon")), "a.xml")).toThrow('"klingon" is not supported');
    expect(() => decodeText(Buffer.from(declared("cp1252", "\x81"), "latin1"), "a.xml")).toThrow(
      faultAt(2, 4),
    );
    expect(() => decodeText(Buffer.from([0xff, 0xfe, 0x41, 0, 0x42]), "a.xml")).toThrow(faultAt(1, 2));
  });
});
