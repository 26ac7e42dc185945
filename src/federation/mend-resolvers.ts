import {
  GraphQLError,
  isIntrospectionType,
  isObjectType,
  responsePathAsArray,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from "graphql";

type Resolver = GraphQLFieldResolver<unknown, unknown>;

/** Corrects the paths of the planner's errors, and refuses subscriptions. */
export function mendResolvers(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (type === schema.getSubscriptionType()) field.subscribe = field.resolve = refuseSubscription;
      else if (field.resolve) field.resolve = placingErrors(field.resolve);
    }
  }
}

function refuseSubscription(): never {
  throw new GraphQLError("This gateway does not serve subscriptions.", {
    extensions: { code: "BAD_USER_INPUT" },
  });
}

function placingErrors(resolve: Resolver): Resolver {
  return (source, args, context, info) => {
    const value = resolve(source, args, context, info);
    return value instanceof Promise ? value.then((settled) => placed(settled, info)) : placed(value, info);
  };
}

/** The planner leaves list indexes out of the path of an error in an entity. */
function placed(value: unknown, info: GraphQLResolveInfo): unknown {
  if (!(value instanceof GraphQLError)) return value;
  const { message, path: given = [], originalError, extensions } = value;
  const path = responsePathAsArray(info.path);
  if (path.every((step, depth) => step === given[depth])) return value;
  return new GraphQLError(message, { nodes: info.fieldNodes, path, originalError, extensions });
}
