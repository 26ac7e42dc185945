import { isIPv6, SocketAddress } from "node:net";
import Big from "big.js";

/**
 * Some types are read as strings, yet take many spellings of one value: a uuid in capitals, JSON with other spaces.
 * A normal form turns each into the one that a read gives, so that it can be compared as a string. It leaves alone
 * a text that is no value of the type.
 */
export type NormalForm = (text: string) => string;

function uuid(text: string): string {
  const digits = text.replace(/^\{(.*)\}$/, "$1");
  if (!/^[\da-f]{4}(-?[\da-f]{4}){7}$/i.test(digits)) return text;
  return digits
    .replaceAll("-", "")
    .toLowerCase()
    .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

function macAddress(bytes: 6 | 8): NormalForm {
  return (text) => {
    if (!/^[\da-f]{2}([-:.]?[\da-f]{2}){5,7}$/i.test(text)) return text;
    const pairs: string[] = text.toLowerCase().match(/[\da-f]{2}/g) ?? [];
    if (bytes === 8 && pairs.length === 6) pairs.splice(3, 0, "ff", "fe");
    return pairs.length === bytes ? pairs.join(":") : text;
  };
}

function ipAddress(text: string): string | undefined {
  if (/^\d{1,3}(\.\d{1,3}){3}$/.test(text)) return text.replace(/\b0+(?=\d)/g, "");
  if (!isIPv6(text) || text.includes("%")) return undefined;
  return new SocketAddress({ address: text, family: "ipv6" }).address;
}

function network(showsFullMask: boolean): NormalForm {
  return (text) => {
    const [, host = "", bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
    const address = ipAddress(host);
    if (address === undefined) return text;
    const full = address.includes(":") ? 128 : 32;
    const mask = Number(bits ?? full);
    return mask === full && !showsFullMask ? address : `${address}/${mask}`;
  };
}

/** MariaDB shortens even a single group of zeros. */
function inet6(text: string): string {
  const address = ipAddress(text) ?? text;
  return !isIPv6(address) || address.includes("::") ? address : address.replace(/(^|:)0(:|$)/, "::");
}

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[^\s,:[\]{}]+/g;
const JSON_NUMBER = /^-?\d+(?:\.(\d+))?(?:e([-+]?\d{1,3}))?$/i;

/** A number keeps its places, and loses its exponent. */
function jsonNumber(token: string): string {
  const [number, fraction = "", exponent = 0] = JSON_NUMBER.exec(token) ?? [];
  return number ? new Big(number).toFixed(Math.max(fraction.length - Number(exponent), 0)) : token;
}

function byLengthThenBytes(a: string, b: string): number {
  return Buffer.byteLength(a) - Buffer.byteLength(b) || Buffer.compare(Buffer.from(a), Buffer.from(b));
}

/** As PostgreSQL prints `jsonb`. Each string value is put in the form `ofString`. */
function json(ofString: NormalForm = (text) => text): NormalForm {
  return (text) => {
    const tokens = text.matchAll(JSON_TOKEN);
    const next = (): string => tokens.next().value?.[0] ?? "";
    const value = (token: string): string => {
      if (token === "[") {
        const items: string[] = [];
        for (let item = next(); item !== "]"; item = next()) items.push(value(item));
        return `[${items.join(", ")}]`;
      }
      if (token === "{") {
        const members = new Map<string, string>();
        for (let key = next(); key !== "}"; key = next())
          members.set(JSON.parse(key) as string, value(next()));
        const keys = [...members.keys()].sort(byLengthThenBytes);
        return `{${keys.map((key) => `${JSON.stringify(key)}: ${members.get(key)}`).join(", ")}}`;
      }
      return token.startsWith('"')
        ? JSON.stringify(ofString(JSON.parse(token) as string))
        : jsonNumber(token);
    };
    try {
      JSON.parse(text);
      return value(next());
    } catch {
      // It is no JSON, or is nested more deeply than any database allows.
      return text;
    }
  };
}

const NORMAL_FORMS = new Map<string, NormalForm>([
  ["uuid", uuid],
  ["UUID", uuid],
  ["jsonb", json()],
  ["inet", network(false)],
  ["cidr", network(true)],
  ["inet4", (text) => ipAddress(text) ?? text],
  ["inet6", inet6],
  ["macaddr", macAddress(6)],
  ["macaddr8", macAddress(8)],
]);

/** By a pragma's `nativeType`. An array is read as JSON, and its type is that of its items after an underscore. */
export function normalFormOf(nativeType: string | undefined = ""): NormalForm | undefined {
  if (!nativeType.startsWith("_")) return NORMAL_FORMS.get(nativeType);
  return json(nativeType === "_jsonb" ? undefined : NORMAL_FORMS.get(nativeType.slice(1)));
}
