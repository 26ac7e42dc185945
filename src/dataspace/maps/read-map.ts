import { posix } from "node:path";
import type { Report } from "../../common/diagnostic.js";
import { locate, type Location } from "../../common/location.js";
import { didYouMean } from "../../common/suggest.js";
import { isNCName } from "../../xml/names.js";
import type { ElementNode } from "../../xml/node.js";
import { parseXml } from "../../xml/parse.js";
import { attributeValue, childElements, findAttribute } from "../../xml/tree.js";
import type { Config } from "../config/config.js";
import type { Folder } from "../files/folder.js";
import { Problems, reportFailure } from "../files/service-file.js";
import type { DataFunction, DataService } from "../model/data-service.js";
import type { WebServiceMap, MapOperation } from "../model/web-service-map.js";

export const MAP_NAMESPACE = "http://www.bea.com/dsp/management/configuration/webservices";

export interface MapContext {
  readonly folder: Folder;
  readonly config: Config;
  /** By path. */
  readonly services: ReadonlyMap<string, DataService>;
  /** Those that `skipBroken` left out. Their operations go with them. */
  readonly skipped: ReadonlySet<DataService>;
}

/** An operation with an error is reported and left out. */
export function readMap(path: string, context: MapContext, report: Report): WebServiceMap | undefined {
  return reportFailure(path, report, () => {
    const source = context.folder.read(path, report);
    const [root] = childElements(parseXml(source));
    return (
      root &&
      new MapReader(path, context, new Problems(source, report), (offset) =>
        locate(source, offset ?? 0),
      ).read(root)
    );
  });
}

function grandchildren(parent: ElementNode, group: string, name: string): ElementNode[] {
  return childElements(parent, group).flatMap((element) => childElements(element, name));
}

class MapReader {
  private readonly operationNames = new Set<string>();

  constructor(
    private readonly path: string,
    private readonly context: MapContext,
    private readonly problems: Problems,
    private readonly locationOf: (offset: number | undefined) => Location,
  ) {}

  read(root: ElementNode): WebServiceMap | undefined {
    if (root.name.local !== "WebServicesMap") {
      this.problems.error(
        "BAD_MAP",
        root.offset,
        `Expected the element WebServicesMap, not ${root.name.local}.`,
      );
      return undefined;
    }
    const targetNamespace = this.required(root, "targetNamespace");
    const soapVersion =
      this.choice(root, "soapVersion", ["SOAP_1.1", "SOAP_1.2"]) === "SOAP_1.2" ? "1.2" : "1.1";
    const needsHttps = this.choice(root, "transportType", ["HTTP", "HTTPS"]) === "HTTPS";
    const needsPassword = this.flag(root, "basicAuthRequired");
    this.warnOfUnmetNeeds(root, needsHttps, needsPassword);
    const policies = this.policies(root);
    const operations = grandchildren(root, "dataServices", "dataService").flatMap((element) =>
      this.operationsOf(element, policies),
    );
    const name = posix.basename(this.path).replace(/\.ws$/i, "");
    return targetNamespace === undefined
      ? undefined
      : { path: this.path, name, targetNamespace, soapVersion, needsHttps, needsPassword, operations };
  }

  private warnOfUnmetNeeds(root: ElementNode, needsHttps: boolean, needsPassword: boolean): void {
    const { auth, publicUrl, tls } = this.context.config;
    const warn = (code: string, attribute: string, message: string): void =>
      this.problems.warn(code, findAttribute(root, attribute)?.offset, message);
    if (needsPassword && !auth.enabled) {
      warn(
        "NO_USERS",
        "basicAuthRequired",
        "The map requires a password, and the configuration has no auth.users, so every call gets 401. Add a user; `dataspace hash-password` makes the hash.",
      );
    }
    if (needsHttps && !tls && !publicUrl?.startsWith("https:")) {
      warn(
        "NEEDS_HTTPS",
        "transportType",
        "The map requires HTTPS, so calls over plain HTTP are refused. Set tls or, behind a proxy that ends TLS, an https publicUrl.",
      );
    }
    if (this.flag(root, "ADODotNETEnabled")) {
      warn(
        "UNSUPPORTED_MAP_SETTING",
        "ADODotNETEnabled",
        "ADO.NET data sets are not supported. The map is served with the ordinary WSDL.",
      );
    }
  }

  private policies(owner: ElementNode): string[] {
    return grandchildren(owner, "policies", "policy").flatMap((policy) => {
      const locator = this.required(policy, "locator");
      if (locator === undefined || this.context.config.soap.waivePolicies.includes(locator)) return [];
      const message = `The policy "${locator}" cannot be enforced, so its operations are refused. To serve them without it, list it under soap.waivePolicies.`;
      this.problems.warn("UNSUPPORTED_POLICY", policy.offset, message);
      return [locator];
    });
  }

  private operationsOf(element: ElementNode, policies: readonly string[]): MapOperation[] {
    const { folder, services, skipped } = this.context;
    const locator = this.required(element, "locator");
    if (locator === undefined) return [];
    const service = services.get(folder.resolve(locator, this.path) ?? "");
    if (!service) {
      const hint = didYouMean(
        locator,
        [...services.values()].map(({ id }) => id),
      );
      this.problems.error("UNKNOWN_SERVICE", element.offset, `There is no data service "${locator}".${hint}`);
    }
    if (!service || skipped.has(service)) return [];
    return childElements(element, "function").flatMap(
      (entry) => this.operation(entry, service, policies) ?? [],
    );
  }

  private operation(
    entry: ElementNode,
    service: DataService,
    inherited: readonly string[],
  ): MapOperation | undefined {
    const target = this.findFunction(entry, service);
    const unmetPolicies = [...inherited, ...this.policies(entry)];
    if (!target) return undefined;
    const name = attributeValue(entry, "operation")?.trim() ?? target.name.local;
    if (!isNCName(name) || this.operationNames.has(name)) {
      const fault = isNCName(name)
        ? "is used twice; give each overload an operation name of its own"
        : "is no XML name";
      this.problems.error("BAD_MAP", entry.offset, `The operation name "${name}" ${fault}.`);
      return undefined;
    }
    this.operationNames.add(name);
    const headerParameters = this.headerParameters(entry, target);
    const returnInHeader = this.flag(entry, "returnInHeader");
    return {
      name,
      function: target,
      location: this.locationOf(entry.offset),
      headerParameters,
      returnInHeader,
      unmetPolicies,
    };
  }

  private findFunction(entry: ElementNode, service: DataService): DataFunction | undefined {
    const name = this.required(entry, "name");
    if (name === undefined) return undefined;
    const arity = attributeValue(entry, "arity")?.trim();
    const overloads = service.functions.filter((candidate) => candidate.name.local === name);
    const matching = overloads.filter(
      ({ parameters }) => arity === undefined || parameters.length === Number(arity),
    );
    const [found] = matching;
    if (!found || matching.length > 1) {
      const detail =
        overloads.length > 0
          ? ` of arity ${arity ?? "(not given)"}. Its arity is ${overloads.map(({ parameters }) => parameters.length).join(" or ")}.`
          : `.${didYouMean(
              name,
              service.functions.map((candidate) => candidate.name.local),
            )}`;
      this.problems.error("XPST0017", entry.offset, `${service.id} has no function ${name}()${detail}`);
      return undefined;
    }
    if (found.visibility === "public") return found;
    this.problems.warn(
      "NOT_PUBLIC",
      entry.offset,
      `${name}() is ${found.visibility}, so calls of its operation are refused. Make it public to serve it.`,
    );
    return found;
  }

  private headerParameters(entry: ElementNode, { name, parameters }: DataFunction): Set<string> {
    const inHeader = new Set<string>();
    grandchildren(entry, "parameterMapping", "parameter").forEach((mapping, index) => {
      const written = this.required(mapping, "name");
      const named = parameters.find((parameter) => parameter.name === written);
      if (written !== undefined && !named) {
        this.problems.warn(
          "UNKNOWN_PARAMETER",
          mapping.offset,
          `${name.local}() has no parameter $${written}. The mapping is applied by its position.`,
        );
      }
      const parameter = named ?? parameters[index];
      if (this.choice(mapping, "wsdlMapping", ["SOAP_BODY", "SOAP_HEADER"]) === "SOAP_HEADER" && parameter)
        inHeader.add(parameter.name);
    });
    return inHeader;
  }

  private required(element: ElementNode, attribute: string): string | undefined {
    const value = attributeValue(element, attribute)?.trim();
    if (!value)
      this.problems.error(
        "BAD_MAP",
        element.offset,
        `The element ${element.name.local} needs the attribute ${attribute}.`,
      );
    return value || undefined;
  }

  /** A value that is none of the choices reads as the last, which for each setting is the strictest. */
  private choice(element: ElementNode, name: string, choices: readonly string[]): string | undefined {
    const attribute = findAttribute(element, name);
    if (!attribute) return undefined;
    const value = choices.find((choice) => choice.toLowerCase() === attribute.value.trim().toLowerCase());
    if (!value)
      this.problems.error(
        "BAD_MAP",
        attribute.offset,
        `${name} must be ${choices.join(" or ")}, not "${attribute.value}".`,
      );
    return value ?? choices.at(-1);
  }

  private flag(element: ElementNode, name: string): boolean {
    return ["1", "true"].includes(this.choice(element, name, ["false", "0", "1", "true"]) ?? "");
  }
}
