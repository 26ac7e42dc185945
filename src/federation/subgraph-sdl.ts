import {
  Kind,
  parse,
  print,
  visit,
  type ConstDirectiveNode,
  type DefinitionNode,
  type EnumValueDefinitionNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
} from "graphql";
import type { Diagnostic, Report } from "../common/diagnostic.js";
import { didYouMean } from "../common/suggest.js";
import type { FederationMarks } from "../dataspace/config/config.js";
import { CONFIG_ERROR } from "../dataspace/config/read-config.js";
import type { Model } from "../dataspace/model/model.js";
import type { Api } from "../graphql/schema/api.js";
import { leftOutWarning } from "../graphql/schema/left-out.js";
import { printSdl } from "../graphql/schema/print-sdl.js";
import { entitiesOf } from "./entities.js";
import { hiddenCoordinates } from "./hidden-coordinates.js";

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable", "@inaccessible", "@tag", "@override"])`;

/** The marks in the configuration that name nothing. */
export function checkMarks(model: Model, api: Api): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  if (model.config.federation.marks.size > 0)
    subgraphSdl(model, api, (diagnostic) => diagnostics.push(diagnostic));
  return diagnostics;
}

/** The schema as other gateways compose it. */
export function subgraphSdl(model: Model, api: Api, report?: Report): string {
  const keys = new Map(
    [...entitiesOf(api)].map(([name, { key }]) => [
      name,
      directive("key", { fields: fieldSet(key.map(({ names }) => names)) }),
    ]),
  );
  for (const shape of api.foreignEntities) {
    keys.set(shape.name, directive("key", { fields: [...shape.fields.keys()].join(" "), resolvable: false }));
  }
  const marks = new Map(model.config.federation.marks);
  for (const [name, { baseName }] of api.derivedMutations) {
    const inherited = marks.get(`Mutation.${baseName}`);
    if (inherited && !marks.has(`Mutation.${name}`)) marks.set(`Mutation.${name}`, inherited);
  }
  const document = parse(printSdl(api), { noLocation: true });
  const hidden = hiddenCoordinates(marks, api, document);
  const coordinates: string[] = [];
  const marked = <N extends { readonly directives?: readonly ConstDirectiveNode[] | undefined }>(
    node: N,
    coordinate: string,
    own: readonly ConstDirectiveNode[] = [],
  ): N => {
    coordinates.push(coordinate);
    const added = directivesFor({ ...marks.get(coordinate), inaccessible: hidden.has(coordinate) }).filter(
      ({ name }) => name.value === "tag" || !own.some((other) => other.name.value === name.value),
    );
    return { ...node, directives: [...own, ...added] };
  };

  const markDefinition = (definition: DefinitionNode): DefinitionNode => {
    const type = "name" in definition ? (definition.name?.value ?? "") : "";
    const key = keys.get(type);
    const isRoot = type === "Query" || type === "Mutation";
    // A value type means the same wherever it appears, so any subgraph may have it too.
    const own =
      definition.kind !== Kind.OBJECT_TYPE_DEFINITION || isRoot ? [] : [key ?? directive("shareable")];
    const member = <N extends FieldDefinitionNode | InputValueDefinitionNode | EnumValueDefinitionNode>(
      node: N,
    ): N =>
      marked(
        node,
        `${type}.${node.name.value}`,
        isRoot && node.name.value === "_empty" ? [directive("shareable")] : [],
      );
    const inner = visit(definition, {
      FieldDefinition: (field) => ({
        ...member(field),
        arguments: field.arguments?.map((argument) =>
          marked(argument, `${type}.${field.name.value}(${argument.name.value}:)`),
        ),
      }),
      EnumValueDefinition: member,
      InputValueDefinition: definition.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION ? member : undefined,
    });
    return marked(inner as DefinitionNode & { directives?: ConstDirectiveNode[] }, type, own);
  };
  // Another gateway sends each field on its own, so it must not offer `@transaction`.
  const definitions = document.definitions
    .filter(({ kind }) => kind !== Kind.DIRECTIVE_DEFINITION)
    .map(markDefinition);

  const known = new Set(coordinates);
  for (const coordinate of [...model.config.federation.marks.keys()].filter(
    (written) => !known.has(written),
  )) {
    const message = `The GraphQL schema has no "${coordinate}".${didYouMean(coordinate, coordinates)}`;
    const setting = ["federation", "marks", coordinate];
    report?.(
      api.leavesOut(coordinate)
        ? leftOutWarning(model, setting, coordinate)
        : { ...model.locateSetting(setting), severity: "error", code: CONFIG_ERROR, message },
    );
  }
  return `${LINK}\n\n${print({ ...document, definitions })}\n`;
}

/** `a { b c }` for the paths `a.b` and `a.c`. */
function fieldSet(paths: readonly (readonly string[])[]): string {
  const names = [...new Set(paths.flatMap((path) => path.slice(0, 1)))];
  return names
    .map((name) => {
      const inner = fieldSet(paths.filter((path) => path[0] === name).map((path) => path.slice(1)));
      return inner ? `${name} { ${inner} }` : name;
    })
    .join(" ");
}

function directivesFor({
  shareable,
  inaccessible,
  tags = [],
  override,
}: Partial<FederationMarks>): ConstDirectiveNode[] {
  return [
    ...(shareable ? [directive("shareable")] : []),
    ...(inaccessible ? [directive("inaccessible")] : []),
    ...tags.map((name) => directive("tag", { name })),
    ...(override === undefined ? [] : [directive("override", { from: override })]),
  ];
}

function directive(name: string, args: Readonly<Record<string, string | boolean>> = {}): ConstDirectiveNode {
  return {
    kind: Kind.DIRECTIVE,
    name: { kind: Kind.NAME, value: name },
    arguments: Object.entries(args).map(([argument, value]) => ({
      kind: Kind.ARGUMENT,
      name: { kind: Kind.NAME, value: argument },
      value: typeof value === "string" ? { kind: Kind.STRING, value } : { kind: Kind.BOOLEAN, value },
    })),
  };
}
