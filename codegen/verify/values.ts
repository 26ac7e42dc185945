import type { Primitive } from "../../src/xsd/schema.js";

/**
 * Values on which databases and XQuery are known to disagree, as canonical text. Neighbours are easily taken for
 * each other, since each is also paired with the next.
 */
export const AWKWARD = {
  integer: [
    "-7",
    "2",
    "0",
    "7",
    "-2",
    "10",
    "2147483647",
    "9007199254740992",
    "9007199254740993",
    "-9223372036854775808",
  ],
  decimal: [
    ...["-7.5", "2", "0", "2.5", "-0.5", "0.1", "3", "0.0000000001"],
    ...["123456789012345678.9", "123456789012345678.91", "0.100000000000000000000000001"],
  ],
  string: [
    ...["a", "A", "a ", " a", "", " ", "B", "ab", "a\t", "e", "é", "e\u0301", "É", "ß", "ss", "İ", "\uFF5E"],
    ...["😀", "😁", "a😀b", "%", "a_", "a\\b", "[a]", "a'b", "a\nb"],
  ],
  double: [
    "-2.5",
    "0.5",
    "0",
    "0.1",
    "0.30000000000000004",
    "0.49999999999999994",
    "1.0E100",
    "1.0E-7",
    "INF",
    "NaN",
  ],
  float: ["-2.5", "0.5", "0", "1024"],
  boolean: ["true", "false"],
  date: ["2024-02-29", "2024-03-01", "1999-12-31", "1582-10-04", "0001-01-01", "9999-12-31"],
  dateTime: [
    ...["2024-02-29T00:00:00", "2024-02-29T00:00:00.001", "2024-02-29T00:00:00.000001"],
    ...[
      "2024-02-29T00:00:00.0000001",
      "2023-12-31T23:59:59.999999",
      "2024-03-10T02:30:00",
      "1752-09-05T12:00:00",
    ],
    "2024-02-29T01:00:00+01:00",
  ],
  time: ["00:00:00", "00:00:00.001", "00:00:00.000001", "12:30:00", "23:59:59.999999"],
  dayTimeDuration: ["PT0S", "PT0.001S", "-PT1H", "P1D", "P1DT1S"],
  hexBinary: ["61", "6100", "6120", "41", "", "00", "FF"],
} as const satisfies Partial<Record<Primitive, readonly string[]>>;

/** The types that have such values. */
export type Kind = keyof typeof AWKWARD;

export const KINDS = Object.keys(AWKWARD) as readonly Kind[];

/** Texts that a lenient collation takes for this one. */
export function lookalikes(text: string): string[] {
  const plain = text.normalize("NFD").replace(/\p{Mark}/gu, "");
  return [text.toUpperCase(), text.toLowerCase(), `${text} `, text.trimEnd(), plain];
}

export const LIKE_PATTERNS = ["a%", "_", "a_", "a_b", "%\\%", "a\\_", "a\\\\b", "[a]", "% ", "É%", "%ß", ""];

export const REGULAR_EXPRESSIONS = [
  "a",
  "^a$",
  "^.$",
  "a.b",
  "^$",
  "[a-z]$",
  "\\s",
  "^\\w+$",
  "\\p{Lu}",
  "\\[|\\\\",
  "😀",
];
