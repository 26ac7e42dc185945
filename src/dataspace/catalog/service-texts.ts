import {
  CATALOG_ELEMENTS,
  CATALOG_FOLDER,
  CATALOG_NAMESPACE,
  CATALOG_SCHEMA_PATH,
  type CatalogElementName,
} from "./catalog-schema.js";

/**
 * An external function gives all records of its type that the caller may see, and the others pick from those. An
 * argument is read for its id alone, so a made-up one finds nothing that is hidden.
 */
const FUNCTIONS: Readonly<Record<CatalogElementName, string>> = {
  Application: `
declare function Application:getApplication() as element(m:Application) external;`,

  Folder: `
declare function Folder:getFolder() as element(m:Folder)* external;

declare function Folder:getFolder($path as xs:string, $recurse as xs:boolean) as element(m:Folder)* {
  let $relative := replace(replace($path, "^ld:", ""), "^/+|/+$", "")
  let $id := concat("ld:", $relative)
  let $below := if ($relative eq "") then $id else concat($id, "/")
  return Folder:getFolder()[id eq $id or ($recurse and starts-with(id, $below))]
};

declare function Folder:getDataServiceRefs($folder as element(m:Folder)) as element(m:DataServiceRef)* {
  DataServiceRef:getDataServiceRefsByFolder($folder/id, false())
};`,

  DataServiceRef: `
declare function DataServiceRef:getDataServiceRefs() as element(m:DataServiceRef)* external;

declare function DataServiceRef:getDataServiceRefsByFolder($path as xs:string, $recurse as xs:boolean)
    as element(m:DataServiceRef)* {
  local:withIds(Folder:getFolder($path, $recurse)/services)
};

declare function DataServiceRef:getDependencies($ref as element(m:DataServiceRef)) as element(m:DataServiceRef)* {
  local:withIds(DataService:getDataService($ref)/dependencies)
};

declare function DataServiceRef:getDependents($ref as element(m:DataServiceRef)) as element(m:DataServiceRef)* {
  local:withIds(DataService:getDataService($ref)/dependents)
};

declare function local:withIds($ids as xs:string*) as element(m:DataServiceRef)* {
  DataServiceRef:getDataServiceRefs()[id = $ids]
};`,

  DataService: `
declare function DataService:getDataServices() as element(m:DataService)* external;

declare function DataService:getDataServiceById($id as xs:string) as element(m:DataService)? {
  DataService:getDataServices()[id eq $id]
};

declare function DataService:getDataService($ref as element(m:DataServiceRef)) as element(m:DataService)? {
  DataService:getDataServiceById($ref/id)
};

declare function DataService:getDataServiceRef($service as element(m:DataService)) as element(m:DataServiceRef)? {
  DataServiceRef:getDataServiceRefs()[id eq $service/id]
};

declare function DataService:getFunctions($service as element(m:DataService)) as element(m:Function)* {
  Function:getFunctions()[service eq $service/id]
};

declare function DataService:getRelationships($service as element(m:DataService)) as element(m:Relationship)* {
  Relationship:getRelationships()[from eq $service/id]
};

declare function DataService:getSchemaRefs($service as element(m:DataService)) as element(m:SchemaRef)* {
  let $ids := DataService:getDataServiceById($service/id)/schemas
  return SchemaRef:getSchemaRefs()[id = $ids]
};`,

  Function: `
declare function Function:getFunctions() as element(m:Function)* external;

declare function Function:getFunctionById($id as xs:string) as element(m:Function)? {
  Function:getFunctions()[id eq $id]
};

declare function Function:getDataService($function as element(m:Function)) as element(m:DataService)? {
  for $found in Function:getFunctionById($function/id)
  return DataService:getDataServiceById($found/service)
};

declare function Function:getRelationship($function as element(m:Function)) as element(m:Relationship)? {
  Relationship:getRelationships()[id eq $function/id]
};`,

  Relationship: `
declare function Relationship:getRelationships() as element(m:Relationship)* external;

declare function Relationship:getFunctions($relationship as element(m:Relationship)) as element(m:Function)* {
  for $found in Relationship:getRelationships()[id eq $relationship/id], $id in ($found/id, $found/opposite)
  return Function:getFunctionById($id)
};

declare function Relationship:getDataServices($relationship as element(m:Relationship)) as element(m:DataService)* {
  for $found in Relationship:getRelationships()[id eq $relationship/id], $id in ($found/from, $found/to)
  return DataService:getDataServiceById($id)
};`,

  Schema: `
declare function Schema:getSchemas() as element(m:Schema)* external;

declare function Schema:getSchema($ref as element(m:SchemaRef)) as element(m:Schema)? {
  Schema:getSchemas()[id eq $ref/id]
};

declare function Schema:getSchemaRef($schema as element(m:Schema)) as element(m:SchemaRef)? {
  SchemaRef:getSchemaRefs()[id eq $schema/id]
};`,

  SchemaRef: `
declare function SchemaRef:getSchemaRefs() as element(m:SchemaRef)* external;

declare function SchemaRef:getDependencies($ref as element(m:SchemaRef)) as element(m:SchemaRef)* {
  local:withIds(Schema:getSchema($ref)/dependencies)
};

declare function SchemaRef:getDependents($ref as element(m:SchemaRef)) as element(m:SchemaRef)* {
  local:withIds(Schema:getSchema($ref)/dependents)
};

declare function local:withIds($ids as xs:string*) as element(m:SchemaRef)* {
  SchemaRef:getSchemaRefs()[id = $ids]
};`,
};

/** The XQuery of each catalog service, by its path. */
export function serviceTexts(): Map<string, string> {
  const prolog = [
    `import schema namespace m = "${CATALOG_NAMESPACE}" at "ld:${CATALOG_SCHEMA_PATH}";`,
    ...Object.keys(CATALOG_ELEMENTS).map(
      (name) => `declare namespace ${name} = "ld:${CATALOG_FOLDER}/${name}";`,
    ),
  ].join("\n");
  return new Map(
    Object.entries(FUNCTIONS).map(([name, text]) => [`${CATALOG_FOLDER}/${name}.ds`, `${prolog}\n${text}\n`]),
  );
}
