import { configSchemaText } from "../codegen/generate/config-schema.js";
import { defaultLimits } from "../src/common/limits.js";
import { configSchema } from "../src/dataspace/config/config.js";
import { code, fenced, linkTo, referencePage, table } from "./reference-page.js";

/** What this page reads of a node of `dataspace.schema.json`. */
interface Setting {
  readonly description?: string;
  readonly type?: string | readonly string[];
  readonly anyOf?: readonly Setting[];
  readonly enum?: readonly (Scalar | null)[];
  readonly const?: Scalar;
  readonly default?: Scalar | readonly Scalar[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly items?: Setting;
  readonly properties?: Readonly<Record<string, Setting>>;
  readonly additionalProperties?: Setting | boolean;
  readonly required?: readonly string[];
}

type Scalar = string | number | boolean;

/** A mapping with fixed keys, and its place in the file, such as `sources.NAME.choose`. */
interface Section {
  readonly place: string;
  readonly mapping: Setting;
}

const EXAMPLE = `edition: 2
name: harbour
sources:
  port: { url: "\${PORT_URL}", poolSize: 20 }
  trial: { embedded: true, init: data/trial.sql }
services:
  "ld:views/Ship.ds":
    key: [Hull/Number]
    typeName: Vessel
    fieldNames: { read: vessels, "find#2": vesselsBetween, Hull/@flag: registry, byKey: vessel }
properties:
  currency: EUR`;

const INTRODUCTION = [
  `\`dataspace.yaml\`, in the dataspace's folder, says where the sources are, adjusts services and sets up the server.
This page lists every key.`,
  fenced("yaml", EXAMPLE),
  `The file may be absent. \`--config FILE\` names another, and the library also takes an object. Unknown keys are errors.
Messages give the line and column but never quote the file, since it may hold secrets.`,
  "## Variables",
  `Where a key says so, its value may hold \`\${NAME}\`, which comes from the environment, or else from \`.env\` in the
dataspace. Variables are read when the server starts or a source is opened, so \`check\` and \`schema\` need none for a
database or for \`auth\`.`,
  `The value is inserted as it is, so in a URL, percent-encode a password that holds \`@\`, \`/\` or \`#\`. Inside YAML's
\`{ }\`, put quotes around a value that holds a variable.`,
  "## Completion in editors",
  `The package has a JSON Schema of the file, and [\`codegen\`](../guides/codegen.md) writes a copy. An editor with the YAML
language server uses it when the first line gives its path, relative to the file. Rules between keys, and the names of
services and fields, are left to \`check\`.`,
  fenced(
    "yaml",
    "# yaml-language-server: $schema=../node_modules/dataspace-gateway/dataspace.schema.json\nedition: 2",
  ),
];

/** The pages that explain a section. */
const TOPICS: Readonly<Record<string, string>> = {
  auth: "[Security](security.md#identity)",
  cors: "[Security](security.md#cors)",
  tls: "[Security](security.md#tls)",
  access: "[Access rules](access.md)",
  limits: "[Limits](limits.md)",
  cache: "[Caching](caching.md)",
  log: "[Operations](operations.md#logs)",
  metrics: "[Operations](operations.md#metrics)",
  tracing: "[Operations](operations.md#traces)",
  shutdown: "[Operations](operations.md#stopping)",
  graphql: "[GraphQL](graphql.md)",
  soap: "[SOAP](soap.md)",
  sources: "[Databases](databases.md) and [Deployment](../guides/deployment.md)",
  "sources.choose": "[A database for each request](choosing.md)",
  webServices: "[Web services](web-services.md)",
  "services.updates": "[Writes](writes.md)",
  "services.file": "[Files](files.md)",
  "services.bindings": "[Functions](functions.md)",
  federation: "[Federation](federation.md#marks-and-references)",
  subgraphs: "[Federation](federation.md#as-a-gateway)",
};

const TYPE_NAMES: Readonly<Record<string, string>> = { string: "text", object: "mapping", array: "list" };

/** A maximum as large as this only keeps a number within what timers and doubles can hold. */
const TECHNICAL_MAXIMUM = 2 ** 31 - 1;

/** Node adds 48 MB for young objects to `--max-old-space-size=512`. */
const SMALL_HEAP_BYTES = (512 + 48) * 2 ** 20;

/** The text of `docs/reference/configuration.md`. */
export function configReference(): Promise<string> {
  const root = JSON.parse(configSchemaText()) as Setting;
  return referencePage("Configuration", "the settings in `src/dataspace/config`", [
    ...INTRODUCTION,
    "## Top level",
    "Below, `NAME` stands for a name of your own, and `[]` for each item of a list.",
    ...blocksOf({ place: "", mapping: root }),
  ]);
}

/** The table of a section's keys, and then the sections within it. */
function blocksOf({ place, mapping }: Section): string[] {
  const rows: string[][] = [];
  const within: string[] = [];
  for (const [key, setting] of Object.entries(mapping.properties ?? {})) {
    const path = place ? `${place}.${key}` : key;
    const section = sectionIn(setting, path);
    const heading = path.replaceAll(/\.NAME|\[\]/g, "");
    const description = setting.description ?? "";
    rows.push([
      section ? linkTo(heading, code(key)) : code(key),
      typeOf(setting),
      mapping.required?.includes(key) ? "required" : defaultOf(path, setting),
      // The section repeats the description in full.
      section ? description.replace(/(?<=\.) .*/s, "") : description,
    ]);
    if (!section) continue;
    const topic = TOPICS[heading];
    within.push(
      `${place ? "###" : "##"} ${heading}`,
      description + (topic ? ` See ${topic}.` : ""),
      section.place === heading ? "" : `These keys go under ${code(section.place)}.`,
      ...blocksOf(section),
    );
  }
  return [table(["Key", "Type", "Default", "Meaning"], rows), ...within];
}

/** The mapping with fixed keys that a setting is, or holds a list or named entries of. */
function sectionIn(setting: Setting, place: string): Section | undefined {
  const { properties, items, additionalProperties: entry, anyOf = [] } = setting;
  if (properties) return { place, mapping: setting };
  if (items) return sectionIn(items, `${place}[]`);
  if (typeof entry === "object") return sectionIn(entry, `${place}.NAME`);
  return anyOf.map((each) => sectionIn(each, place)).find(Boolean);
}

function typeOf(setting: Setting): string {
  return [...new Set(alternativesOf(setting))].join(" or ");
}

function alternativesOf(setting: Setting): string[] {
  if (setting.anyOf) return setting.anyOf.flatMap(alternativesOf);
  const values = setting.const === undefined ? setting.enum : [setting.const];
  if (values) return values.flatMap((value) => (value === null ? [] : code(value)));
  const [type = "", ...others] = [setting.type ?? []].flat();
  if (type === "integer" || type === "number") return [type + rangeOf(setting)];
  // The other types are short forms. Wherever text is taken, so is a number, and null is as good as no key.
  const shortForms = others.filter((other) => other !== "number" && other !== "null");
  const [name = "", ...shortNames] = [type, ...shortForms].map((each) => TYPE_NAMES[each] ?? each);
  const { items, additionalProperties: entry } = setting;
  if (items) return [`${name} of ${partOf(items)}`, ...shortNames];
  if (entry) return [`${entry === true ? "any value" : partOf(entry)} by name`, ...shortNames];
  return [name, ...shortNames];
}

function partOf(setting: Setting): string {
  const type = typeOf(setting);
  return / or | by /.test(type) ? `(${type})` : type;
}

function rangeOf({ minimum, maximum = TECHNICAL_MAXIMUM }: Setting): string {
  if (minimum === undefined) return "";
  return maximum < TECHNICAL_MAXIMUM ? ` from ${minimum} to ${maximum}` : ` ≥ ${minimum}`;
}

function defaultOf(path: string, setting: Setting): string {
  const [large = "", small] = [Infinity, SMALL_HEAP_BYTES].map((heapBytes) => {
    // The JSON Schema has no default for these: the limits depend on the heap, and `edition` is converted first.
    const defaults = new Map<string, Scalar>([
      ["edition", configSchema.shape.edition.parse(undefined)],
      ...Object.entries(defaultLimits(heapBytes)).map(([name, value]) => [`limits.${name}`, value] as const),
    ]);
    return [defaults.get(path) ?? setting.default ?? []].flat().map(code).join(", ");
  });
  return large === small ? large : `${large} with a heap of 4 GB, ${small} with 512 MB`;
}
