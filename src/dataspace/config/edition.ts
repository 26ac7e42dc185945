/** The choices that differ between editions. Code asks for one of these, and never for the number. */
export interface Switches {
  /** The element that holds each atomic result of a SOAP operation. */
  readonly atomicResultElement: string;
  /** Whether a service refuses writes while its Java update class has no override. Otherwise it gets a warning. */
  readonly refusesWritesWithoutUpdateClass: boolean;
  /** Whether a column's GraphQL field has its pragma's type where the XSD gives its values another. */
  readonly showsPragmaTypes: boolean;
  /** Whether 0 or a negative number, in a GraphQL create, is stored in a generated key. Otherwise it asks for one. */
  readonly storesGivenKeys: boolean;
  /** Whether `sslmode=require` and `prefer` verify the server's certificate, which they do not in libpq. */
  readonly verifiesEverySslMode: boolean;
  /** Whether a roles or groups claim that is a string is split at spaces. `scope` and `scp` always are. */
  readonly splitsRoleClaims: boolean;
  /** Whether `import` names lists in the plural, tells namesakes apart by schema or parameters, and keeps `_id`. */
  readonly importsTellingNames: boolean;
  /** Whether `import` takes the views that a database's extensions bring, without being asked for them by name. */
  readonly importsExtensionViews: boolean;
  /** Whether `import` makes JSON columns JSON, arrays lists and `tinyint(1)` Boolean. */
  readonly importsRichTypes: boolean;
  /** Whether `import` takes an empty value in an XML file for a missing one, and not for a string. */
  readonly importsBlanksAsMissing: boolean;
  /** Whether `import` marks enums as ordered, and gives a new source `collation: database`. */
  readonly importsDatabaseOrder: boolean;
  /** Whether `import` keeps the defaults of a routine's arguments, and gives a result of a table's rows that table's type. */
  readonly importsWholeSignatures: boolean;
}

export const EDITIONS = [1, 2] as const;

export type Edition = (typeof EDITIONS)[number];

export const LATEST_EDITION: Edition = 2;

const SWITCHES: Readonly<Record<Edition, Switches>> = {
  1: {
    atomicResultElement: "return",
    refusesWritesWithoutUpdateClass: false,
    showsPragmaTypes: true,
    storesGivenKeys: false,
    verifiesEverySslMode: true,
    splitsRoleClaims: true,
    importsTellingNames: false,
    importsExtensionViews: true,
    importsRichTypes: false,
    importsBlanksAsMissing: false,
    importsDatabaseOrder: false,
    importsWholeSignatures: false,
  },
  2: {
    atomicResultElement: "value",
    refusesWritesWithoutUpdateClass: true,
    showsPragmaTypes: false,
    storesGivenKeys: true,
    verifiesEverySslMode: false,
    splitsRoleClaims: false,
    importsTellingNames: true,
    importsExtensionViews: false,
    importsRichTypes: true,
    importsBlanksAsMissing: true,
    importsDatabaseOrder: true,
    importsWholeSignatures: true,
  },
};

export function editionNamed(written: unknown): Edition | undefined {
  return EDITIONS.find((edition) => String(edition) === String(written));
}

export function switchesOf({ edition }: { readonly edition: Edition }): Switches {
  return SWITCHES[edition];
}
