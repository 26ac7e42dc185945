import {
  buildASTSchema,
  GraphQLObjectType,
  isScalarType,
  parse,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from "graphql";
import type { Catalog } from "../catalog/catalog.js";
import { DataspaceError } from "../common/errors.js";
import { formatLocation } from "../common/location.js";
import type { Engine } from "../execute/engine.js";
import type { EngineRequest } from "../execute/request.js";
import type { Row } from "../plan/row.js";
import type { InputObject } from "./compile/inputs.js";
import type { Output } from "./compile/output.js";
import { RootCompiler } from "./compile/root-compiler.js";
import { measured } from "./limits/measure-output.js";
import { readKeepingParent } from "./lost-lists.js";
import { derivedResolver, mutationResolver, type ResolveMutation } from "./mutation/mutation-resolver.js";
import { resolveField } from "./mutation/shared-transaction.js";
import { upsertResolver } from "./mutation/upsert-resolver.js";
import type { OperationContext } from "./operation-context.js";
import { RowView } from "./read-output.js";
import type { Api, ApiField } from "./schema/api.js";
import { CATALOG_FIELD, CATALOG_TYPE, catalogSdl } from "./schema/catalog-sdl.js";
import { JSON_SCALAR } from "./schema/json-scalar.js";
import { printSdl } from "./schema/print-sdl.js";
import { EXACT_SCALARS } from "./schema/scalars.js";

type ResolveRoot = (
  args: InputObject,
  request: EngineRequest,
  info: GraphQLResolveInfo,
  compiler: RootCompiler,
  context?: OperationContext,
) => Promise<unknown>;

/** Types and root fields that do not come from the dataspace. */
export interface SchemaExtension {
  readonly typeDefs: string;
  readonly rootFields: Readonly<Record<string, ResolveRoot>>;
}

type Resolver = GraphQLFieldResolver<unknown, OperationContext | undefined>;

export function executableSchema(api: Api, engine: Engine, extension: SchemaExtension): GraphQLSchema {
  const fault = api.diagnostics.find(({ severity }) => severity === "error");
  if (fault) throw new DataspaceError(fault.code, `${formatLocation(fault)}: ${fault.message}`);

  const compiler = new RootCompiler(engine);
  const resolver =
    (resolve: ResolveRoot): Resolver =>
    async (_source, args: InputObject, context, info) => {
      const request = context?.engineRequest ?? engine.request({});
      try {
        return await resolve(args, request, info, compiler, context);
      } finally {
        if (request !== context?.engineRequest) await request.finish();
      }
    };
  const rootResolver = (field: ApiField): Resolver =>
    resolver(async (_args, request, info, _compiler, context) => {
      const { plan, parameters, output } = compiler.prepare(field, info);
      const row = measured(request, output, await request.run(plan, parameters));
      return valueOf(output, row, info, context);
    });
  const writing = (resolve: ResolveMutation): Resolver =>
    resolver((args, request, info, _compiler, context) =>
      resolveField(info, context?.transaction, (unit) => resolve(args, request, info, unit)),
    );
  const mutations = [
    ...[...api.mutations].map(
      ([name, each]) =>
        [name, writing(mutationResolver(engine, compiler, each, api.creators.get(each.procedure)))] as const,
    ),
    ...[...api.derivedMutations].map(
      ([name, each]) =>
        [
          name,
          writing(
            each.kind === "upsert"
              ? upsertResolver(engine, compiler, each)
              : derivedResolver(engine, compiler, each),
          ),
        ] as const,
    ),
  ];

  const sdl = parse(printSdl(api) + catalogSdl() + extension.typeDefs, { noLocation: true });
  return withResolvers(buildASTSchema(sdl, { assumeValidSDL: true }), {
    Query: new Map([
      ...[...api.rootFields].map(([name, field]) => [name, rootResolver(field)] as const),
      ...Object.entries(extension.rootFields).map(([name, resolve]) => [name, resolver(resolve)] as const),
      [
        CATALOG_FIELD,
        resolver((_args, { access }) => Promise.resolve(engine.catalogs.of(access, { exposedOnly: true }))),
      ],
    ]),
    [CATALOG_TYPE]: new Map([
      ["service", byId("services")],
      ["schema", byId("schemas")],
    ]),
    Mutation: new Map(mutations),
  });
}

/** `resolvers` goes by type and field. Every other field reads its parent's row. */
function withResolvers(
  schema: GraphQLSchema,
  resolvers: Readonly<Record<string, ReadonlyMap<string, Resolver>>>,
): GraphQLSchema {
  for (const { name, parseValue, parseLiteral } of [...EXACT_SCALARS.values(), JSON_SCALAR]) {
    const type = schema.getType(name);
    if (isScalarType(type)) Object.assign(type, { parseValue, parseLiteral });
  }
  const byType = new Map(Object.entries(resolvers));
  for (const type of Object.values(schema.getTypeMap())) {
    if (!(type instanceof GraphQLObjectType) || type.name.startsWith("__")) continue;
    const own = byType.get(type.name);
    for (const field of Object.values(type.getFields())) field.resolve = own?.get(field.name) ?? readNested;
  }
  return schema;
}

function byId(list: "services" | "schemas"): Resolver {
  return (catalog, { id }: InputObject) => (catalog as Catalog)[list].find((record) => record.id === id);
}

const readNested: Resolver = (source, _args, context, info) => {
  const { path, fieldName } = info;
  if (!(source instanceof RowView)) return (source as InputObject | null | undefined)?.[fieldName] ?? null;
  const output = source.fields.get(path.key as string);
  return output ? valueOf(output, source.row, info, context) : null;
};

function valueOf(
  output: Output,
  row: Row,
  info: GraphQLResolveInfo,
  context: OperationContext | undefined,
): unknown {
  const standIn = context?.writer?.write(output, row, info.path);
  return standIn === undefined ? readKeepingParent(output, row, info, context?.lostLists) : standIn;
}
