import type { Diagnostic, Report } from "../../common/diagnostic.js";
import type { DataFunction, DataService } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Facts } from "../../plan/facts.js";
import { wholeRead } from "../../plan/whole-read.js";
import { XS } from "../../xsd/builtin-types.js";
import type { ElementDeclaration } from "../../xsd/schema.js";
import { deriveMutations } from "../mutation/derive-mutations.js";
import { describeCreators } from "../mutation/describe-creators.js";
import { describeMutations, isMutation } from "../mutation/describe-mutations.js";
import { NameTable, qualifiers, type Claim } from "../naming/name-table.js";
import { camelCase, ownSpelling } from "../naming/spelling.js";
import type { Api, ApiField, ObjectShape, Parameter, Property } from "./api.js";
import { CATALOG_FIELD } from "./catalog-sdl.js";
import { keyArguments, uniqueLookUps } from "./key-look-up.js";
import { scalarLeaf } from "./leaves.js";
import { leftOutTest } from "./left-out.js";
import { addFields, functionClaims, nameFields } from "./name-fields.js";
import { nameTypes, typeOwner } from "./name-types.js";
import { Pins } from "./pins.js";
import { addReferences } from "./references.js";
import { isQuery, navigationSource, ShapeFinder } from "./shape-finder.js";

const XML_ITEM_KINDS = ["node", "element", "schema-element", "document-node"];

/** Decides the types, fields and names that a dataspace has in GraphQL. Needs no database. */
export function describeApi(model: Model, facts: Facts): Api {
  const diagnostics: Diagnostic[] = [];
  const report: Report = (diagnostic) => diagnostics.push(diagnostic);
  const finder = new ShapeFinder(model, facts);
  const roots = new Map<DataFunction, Property>();
  for (const dataFunction of model.services.flatMap((service) => service.functions)) {
    if (!isQuery(dataFunction, model) || navigationSource(dataFunction)) continue;
    const parameters = describeParameters(finder, dataFunction, report);
    roots.set(dataFunction, finder.resultProperty({ kind: "call", function: dataFunction, parameters }));
  }
  const procedures = model.services
    .flatMap(({ functions }) => functions.filter((each) => isMutation(each, model)))
    .map((procedure) => ({
      procedure,
      parameters: describeParameters(finder, procedure, report),
      result: finder.resultProperty({ kind: "result", function: procedure }),
    }));
  finder.complete();

  const pins = new Pins(model);
  const objects = new Map<ElementDeclaration | undefined, ObjectShape>();
  for (const [shape, { element }] of finder.sightings) {
    if (element && shape.kind === "object") objects.set(element, shape);
  }
  for (const service of model.services) {
    const shape = objects.get(service.element);
    if (shape) pins.resolve(service, shape);
  }
  const types = nameTypes(finder, pins, report);
  for (const shape of finder.sightings.keys())
    if (shape.kind === "object") nameFields(shape, typeOwner(shape, finder), pins, report);

  const lookUps = new Map<string, ApiField>();
  const lookUpClaims = model.services.flatMap((service): Claim[] => {
    const key = facts.keyOf(service);
    const read = wholeRead(service);
    const property = read && roots.get(read);
    if (!key || property?.shape.kind !== "object") return [];
    const field: ApiField = { kind: "byKey", property, key: keyArguments(property.shape, key, report) };
    const candidates = lookUpCandidates(service, property.shape);
    const pin = pins.ofKeyLookUp(service);
    return [{ candidates, identity: service.id, pin, grant: (name) => lookUps.set(name, field) }];
  });

  const table = pins.tableOf("Query", report, [CATALOG_FIELD]);
  const properties = [...roots.values()];
  table.settle(functionClaims(properties, pins), lookUpClaims);
  const fields = new Map(lookUps);
  addFields(fields, properties, table);
  const lists = model.services.flatMap((service) => {
    const read = wholeRead(service);
    const property = read && roots.get(read);
    return property ? [[service, property] as const] : [];
  });
  for (const [name, field] of uniqueLookUps(lists, facts, table, report)) fields.set(name, field);
  const names = pins.tableOf("Mutation", report);
  const mutations = describeMutations(procedures, model, facts, { pins, names, types, report });
  const creators = describeCreators(mutations, model, facts);
  const derivedMutations = deriveMutations(mutations, lookUps, { model, facts, creators, names, types });
  const shapes = [...finder.sightings.keys()].filter((shape) => shape.kind === "object");
  const leavesOut = leftOutTest(model, finder.objects, () => describeApi(withAllExposed(model), facts));
  const foreignEntities = addReferences(
    model,
    shapes,
    { isTypeName: (name) => types.isTaken(name), leavesOut },
    report,
  );
  return {
    mutations,
    creators,
    derivedMutations,
    foreignEntities,
    rootFields: new Map([...fields].sort(([a], [b]) => (a < b ? -1 : 1))),
    objects: finder.objects,
    names: pins.granted,
    diagnostics,
    leavesOut,
  };
}

function withAllExposed(model: Model): Model {
  const { config } = model;
  return {
    ...model,
    config: { ...config, graphql: { ...config.graphql, expose: undefined } },
    isExposed: () => true,
  };
}

function lookUpCandidates(service: DataService, { name }: ObjectShape): string[] {
  return [[], ...qualifiers(service.id, name)].map((words) => `${camelCase(...words, name)}ByKey`);
}

function describeParameters(finder: ShapeFinder, dataFunction: DataFunction, report: Report): Parameter[] {
  const claims: Claim[] = [];
  const parameters = dataFunction.parameters.map(({ name, type }, index) => {
    const declared = dataFunction.declaration.parameters[index]?.type?.item.kind;
    // A string for `item()` or an undeclared type is a value; only for a node is it read as XML.
    const isUntyped = type.item.kind === "any" && !XML_ITEM_KINDS.includes(declared ?? "");
    const parameter = {
      name: "",
      shape: isUntyped ? scalarLeaf(XS.untypedAtomic) : finder.ofDataType(type, name),
      element: "element" in type.item ? type.item.element : undefined,
      optional: type.optional,
      many: type.many,
    };
    claims.push({
      candidates: [camelCase(name), ownSpelling(name)],
      identity: name,
      grant: (granted) => (parameter.name = granted),
    });
    return parameter;
  });
  new NameTable(report).settle(claims);
  return parameters;
}
