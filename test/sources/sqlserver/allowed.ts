import { sqlChecker } from "../../support/allowed-sql.js";

/** What SQL Server 2016 takes, of what the dialect prints. The parser does not know functions, types or limits. */
export const sqlServerProblems = sqlChecker({
  syntax: "brackets",
  words: `SELECT DISTINCT TOP FROM WHERE JOIN LEFT CROSS ON AND OR NOT IN IS NULL EXISTS BETWEEN AS CASE WHEN THEN ELSE END
    GROUP BY HAVING ORDER DESC OFFSET FETCH FIRST ROWS ONLY OVER PARTITION VALUES UNION ALL COLLATE AT TIME ZONE
    INSERT INTO DEFAULT UPDATE SET DELETE WITH UPDLOCK ROWLOCK NEXT VALUE FOR MAX DAY
    BIT SMALLINT INT INTEGER BIGINT REAL FLOAT DATE DATETIME UNIQUEIDENTIFIER
    LATIN1_GENERAL_BIN2 SQL_LATIN1_GENERAL_CP1_CI_AS`,
  functions: `CAST COALESCE NULLIF LTRIM RTRIM DATEADD COUNT SUM MIN ROW_NUMBER
    DECIMAL CHAR VARCHAR NVARCHAR VARBINARY DATETIME2 DATETIMEOFFSET`,
  symbols: "(),.*?=<>+-",
  refused: [
    ["a decimal of more than 38 digits", / DECIMAL \( (39|[4-9]\d|\d{3,}) /],
    ["a text type without a length, which is then 30", / AS N?VAR(CHAR|BINARY) \)/],
    ["a count of rows that is bound as a text", / (OFFSET|FIRST|TOP \() \? /],
    ["fetching no rows", / FETCH FIRST 0 /],
    [
      "a derived table with an order without a limit",
      /\( SELECT (?!TOP )[^()]* ORDER BY (?![^()]* OFFSET )[^()]*\)/,
    ],
    ["a window without an order", / OVER \( (PARTITION BY [^()]*?)?(?<!ORDER BY [^()]*)\)/],
    ["grouping or sorting by a number or a parameter", / (GROUP|ORDER) BY (\d+|\?) /],
    ["a subquery in an aggregate", / (COUNT|SUM|MIN|MAX) \( (CAST \( |COALESCE \( )*\( SELECT /],
    [
      "a column that is sorted by twice",
      / ORDER BY (?:[^()]* , )?(T\d+ \. C\d+) (?:DESC )?(?:, [^()]*)?, \1 /,
    ],
  ],
  maxParameters: 2098,
  maxNameBytes: 128,
});
