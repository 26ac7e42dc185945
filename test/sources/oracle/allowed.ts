import { sqlChecker } from "../../support/allowed-sql.js";

const COMPARISON = String.raw`(?:[<=>]|IS|IN|LIKE4?|BETWEEN|EXISTS|AND|OR|NOT)`;
/** A value's tokens, up to the word that ends it. A CASE has conditions of its own, so one is not looked into. */
const valueAfter = (start: string, end: string) =>
  new RegExp(String.raw` ${start} (?:(?!(?:CASE|${end}) )\S+ )*${COMPARISON} `);

/** Lists what Oracle 12.1 would refuse or misread in a statement that the gateway printed. */
export const oracleProblems = sqlChecker({
  syntax: "qQuotes",
  words: `SELECT FROM WHERE GROUP ORDER BY HAVING JOIN LEFT CROSS ON UNION ALL AS DUAL ROWNUM
    AND OR NOT IN IS NULL EXISTS BETWEEN LIKE LIKE4 ESCAPE CASE WHEN THEN ELSE END DISTINCT
    DESC NULLS FIRST LAST OFFSET FETCH ROWS ONLY OVER PARTITION AT TIME ZONE YEAR MONTH DAY HOUR MINUTE
    NUMBER BINARY_DOUBLE BINARY_FLOAT CLOB CONTENT UTL_I18N
    INSERT INTO VALUES DEFAULT UPDATE SET DELETE FOR NEXTVAL`,
  functions: `COUNT SUM MIN MAX ROW_NUMBER CAST COALESCE NVL ABS CEIL FLOOR TRUNC EXTRACT
    LENGTH LENGTH4 SUBSTR SUBSTR4 INSTR TRIM LTRIM RTRIM REPLACE STRING_TO_RAW XMLSERIALIZE
    TO_CHAR TO_DATE TO_TIMESTAMP HEXTORAW RAWTOHEX CHAR NCHAR TIMESTAMP`,
  symbols: "(),.?*+-/<=>",
  maxListItems: 1000,
  maxParameters: 32_767,
  maxNameBytes: 30,
  refused: [
    ["SELECT without FROM", / SELECT (?:(?!FROM |UNION |[()] )\S+ )*(?:UNION |$)/],
    ["AS before a table's alias", / (?:FROM|JOIN) (?:"" \. ""|""|\(\)) AS /],
    ["a function that Oracle lacks", / (?:LEFT|YEAR|MONTH|DAY|HOUR|MINUTE) \(/],
    ["a condition as a value", valueAfter("(?:SELECT|ORDER BY)", String.raw`FROM|OFFSET|FETCH|[()]`)],
    ["a condition as a value", valueAfter("(?:THEN|ELSE)", String.raw`WHEN|ELSE|END|[()]`)],
    [
      "a value as a condition",
      / (?:WHERE|ON|WHEN) (?:NOT )?(?:\w+ \. )?(?:""|\?|\w+) (?:THEN |ORDER |GROUP |OR |AND |$)/,
    ],
    [
      "a grouping key that is no column",
      /^ SELECT .* GROUP BY (?!(?:\w+ \. \w+ (?:, )?)+(?:$|\) |HAVING |ORDER ))/,
    ],
    ["a window without an order", / OVER \( (?:PARTITION BY \w+ \. \w+ (?:, \w+ \. \w+ )*)?\) /],
    ["LIKE without ESCAPE", / LIKE4? (?:\w+ \(\)|\w+ \. \w+|\?|'') (?!ESCAPE )/],
    ["several rows of VALUES", / VALUES \(\) , /],
    ["DEFAULT VALUES", / DEFAULT VALUES /],
    ["paging with FOR UPDATE", / ROWS (?:ONLY )?FOR UPDATE /],
    [
      "a paged column without a name",
      /^ SELECT (?:(?!FROM )\S+ )*"" (?:,|FROM) (?:[^() ]+ |\(\) )*(?<!FETCH FIRST 1 )ROWS (?:ONLY )?$/,
    ],
    ["a date read by the session's format", / CAST \( (?:\?|'') AS TIMESTAMP /],
    ["an empty list", / IN \( \) /],
  ],
});
