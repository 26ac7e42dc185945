import { expect, test } from "vitest";
import { faultOf, isReadOnly } from "../../src/sources/sql/databases/mysql/faults.js";
import { inlineValues } from "../../src/sources/sql/databases/mysql/inline-values.js";
import { parseMysqlUrl } from "../../src/sources/sql/databases/mysql/url.js";

const parse = (parameters: string) => parseMysqlUrl(`mysql://app:secret@db/shop?${parameters}`, "shop");

test.each([
  [undefined, ["", "requireSSL=false", "verifyServerCertificate=false"]],
  ["DISABLED", ["ssl-mode=DISABLED", "sslmode=disable", "useSSL=false", "ssl=false", "ssl=0", "tls=false"]],
  ["PREFERRED", ["ssl-mode=preferred", "sslmode=prefer", "tls=preferred"]],
  [
    "REQUIRED",
    [
      ...["ssl-mode=REQUIRED", "SSL_MODE=required", "sslMode=Required", "sslmode=require", "sslMode=trust"],
      ...["useSSL=true", "requireSSL=true", "sslaccept=accept_invalid_certs", "tls=skip-verify"],
      ...['ssl={"rejectUnauthorized":false}', "ssl=true&ssl-mode=REQUIRED", "ssl-cert=a&ssl-key=b"],
      ...["ssl-mode=REQUIRED&ssl-mode=DISABLED", "useSSL=false&requireSSL=true", "ssl=true&sslmode=prefer"],
    ],
  ],
  [
    "VERIFY_CA",
    [
      "ssl-mode=VERIFY_CA",
      "sslmode=verify-ca",
      "ssl-ca=ca.pem",
      "ssl={}",
      "ssl=Amazon RDS",
      "sslcert=ca.pem",
    ],
  ],
  ["VERIFY_CA", ["useSSL=true&verifyServerCertificate=true"]],
  [
    "VERIFY_IDENTITY",
    ["ssl-mode=VERIFY_IDENTITY", "sslMode=verify-full", "sslaccept=strict", "ssl=true", "tls=true", "ssl"],
  ],
  ["VERIFY_IDENTITY", ['ssl={"verifyIdentity":true}', "ssl_verify_identity=True"]],
])("the mode of TLS is %s for %j", (mode, spellings) => {
  for (const spelling of spellings) {
    const { tls, ignored } = parse(spelling);
    expect([tls.mode, ignored], spelling).toEqual([mode, []]);
  }
});

test.each(["ssl-mode=secret", "useSSL=secret", "ssl=secret", 'ssl={"key":"secret', "connect-timeout=secret"])(
  "%s is refused, and not quoted",
  (parameter) => {
    expect(() => parse(parameter)).toThrow(/^In the URL of source "shop", (?!.*secret)[\w-]+ must be/);
  },
);

test.each([
  ["mysql://u:p%40@a,b:3307,[::1]:3308/d", ["a:3306", "b:3307", "::1:3308"]],
  ["mysql://u:p@,@a/d", ["a:3306"]],
  ["mysql://u@/d", ["localhost:3306"]],
  ["mysql://u@a/d?socket=/run/my.sock", ["/run/my.sock"]],
  ["mysql://u@a/d?socket=(/run/my.sock)", ["/run/my.sock"]],
  ["mysql://u@a/d?socketPath=%2Frun%2Fmy.sock", ["/run/my.sock"]],
  ["mysql://u@%2Frun%2FMy.sock/d", ["/run/My.sock"]],
  ["mysql://u@(/run/my.sock)/d", ["/run/my.sock"]],
])("%s leads to %j", (url, expected) => {
  const { addresses, options } = parseMysqlUrl(url, "shop");
  expect(addresses.map(({ host, port, socketPath }) => socketPath ?? `${host}:${port}`)).toEqual(expected);
  expect(options).toMatchObject({ user: "u", database: "d" });
});

test("a timeout counts seconds, except in the spelling of mysql2 and Connector/J", () => {
  const spellings = ["connect-timeout=2", "connect_timeout=2", "connectTimeout=2000"];
  expect(spellings.map((each) => parse(each).connectTimeoutMs)).toEqual([2000, 2000, 2000]);
});

test("mysql2's options are kept, except those that could change values", () => {
  const changing = ["typeCast", "decimalNumbers", "nestTables", "flags", "charset", "multipleStatements"];
  const { options, ignored } = parse(`compress=true&password2=123&${changing.join("=1&")}=1`);
  expect(options).toEqual({
    user: "app",
    password: "secret",
    database: "shop",
    compress: true,
    password2: "123",
  });
  expect(ignored).toEqual(changing);
});

test("values are written in hexadecimal, and only in place of placeholders", () => {
  const quoted = "'?\\'?', \"?\", `?` /* ? */ -- ?\n";
  expect(inlineValues(`SELECT ${quoted},?,? LIMIT ?`, ["'", null, "5"])).toBe(
    `SELECT ${quoted}, _utf8mb4 X'27' , NULL  LIMIT  5 `,
  );
  expect(inlineValues("SELECT 1 LIMIT ?", ["1;"])).toBe("SELECT 1 LIMIT  _utf8mb4 X'313b' ");
  expect(inlineValues("SELECT ?", [])).toBeUndefined();
});

test("MySQL's own errors are told apart", () => {
  expect([3698, 3699, 3700].map((errno) => faultOf({ errno }))).toEqual(Array(3).fill("invalidPattern"));
  const prevents = (option: string) =>
    isReadOnly({ errno: 1290, message: `running with the ${option} option` });
  expect(["--read-only", "--super-read-only", "--secure-file-priv"].map(prevents)).toEqual([
    true,
    true,
    false,
  ]);
});
