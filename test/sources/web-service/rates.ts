import { createServer, type IncomingMessage, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as soap from "soap";
import { afterAll } from "vitest";
import { importSource } from "../../../codegen/import/import-source.js";
import { writeDataspace, type Files } from "../../support/dataspace.js";

const servers: Server[] = [];
afterAll(() => servers.splice(0).forEach(stop));

function stop(server: Server) {
  server.closeAllConnections();
  server.close();
}

export async function listen(listener?: RequestListener) {
  const server = createServer(listener);
  servers.push(server);
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    server,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () => stop(server),
  };
}

export const envelope = (body: string) =>
  `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>${body}</e:Body></e:Envelope>`;

interface WsdlParts {
  readonly schemas: string;
  /** By name, the elements of the request, of the reply and of a header, with the prefix `tns`. */
  readonly operations: Record<string, readonly [string, string, string?]>;
  readonly address?: string;
  readonly version?: string;
}

export function wsdl({ schemas, operations, address = "http://127.0.0.1:1/", version = "1.1" }: WsdlParts) {
  const each = (write: (name: string, input: string, output: string, header?: string) => string) =>
    Object.entries(operations)
      .map(([name, parts]) => write(name, ...parts))
      .join("\n");
  return `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:tns="urn:rates" targetNamespace="urn:rates"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap${version === "1.2" ? "12" : ""}/">
  <types>${schemas}</types>
  ${each(
    (name, input, output, header) => `<message name="${name}In"><part name="request" element="tns:${input}"/>
      ${header ? `<part name="tenant" element="tns:${header}"/>` : ""}</message>
      <message name="${name}Out"><part name="reply" element="tns:${output}"/></message>`,
  )}
  <portType name="RatesType">${each((name) => `<operation name="${name}"><input message="tns:${name}In"/><output message="tns:${name}Out"/></operation>`)}</portType>
  <binding name="RatesBinding" type="tns:RatesType">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    ${each(
      (
        name,
        _input,
        _output,
        header,
      ) => `<operation name="${name}"><soap:operation soapAction="urn:rates/${name}"/>
      <input><soap:body use="literal"/>${header ? `<soap:header message="tns:${name}In" part="tenant" use="literal"/>` : ""}</input>
      <output><soap:body use="literal"/></output></operation>`,
    )}
  </binding>
  <service name="Rates"><port name="RatesPort" binding="tns:RatesBinding"><soap:address location="${address}"/></port></service>
</definitions>`;
}

export const record = (name: string, members: string) =>
  `<xs:element name="${name}"><xs:complexType><xs:sequence>${members}</xs:sequence></xs:complexType></xs:element>`;

export const schema = (namespace: string, content: string, attributes = 'elementFormDefault="qualified"') =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:tns="${namespace}" targetNamespace="${namespace}" ${attributes}>${content}</xs:schema>`;

const CURRENCY = '<xs:element name="currency" type="xs:string"/>';
const RATE = '<xs:element name="rate" type="xs:decimal"/>';

export const RATES: WsdlParts = {
  schemas: schema(
    "urn:rates",
    record("getRate", CURRENCY) +
      record("getRateResponse", RATE) +
      record("setRate", CURRENCY + RATE) +
      record("setRateResponse", RATE),
  ),
  operations: { getRate: ["getRate", "getRateResponse"], setRate: ["setRate", "setRateResponse"] },
};

/** Exchange rates, served by the npm package `soap`. */
export async function startRates(version = "1.1") {
  const { server, url, stop } = await listen();
  const rates = new Map([
    ["EUR", "1.10000000000000000001"],
    ["GBP", "1.25"],
    ["JPY", "0.007"],
  ]);
  const state = {
    calls: [] as string[],
    requests: [] as IncomingMessage[],
    headers: [] as unknown[],
    underWay: 0,
    mostUnderWay: 0,
    wait: (): Promise<unknown> => sleep(0),
  };
  async function getRate(
    { currency }: { currency: string },
    _: unknown,
    header: unknown,
    request: IncomingMessage,
  ) {
    state.calls.push(currency);
    state.requests.push(request);
    state.headers.push(header);
    state.mostUnderWay = Math.max(state.mostUnderWay, ++state.underWay);
    await state.wait();
    state.underWay--;
    if (rates.has(currency)) return { rate: rates.get(currency) };
    const reason = `No rate for ${currency}`;
    const fault =
      version === "1.1"
        ? { faultcode: "soap:Client", faultstring: reason }
        : { Code: { Value: "soap:Sender" }, Reason: { Text: reason } };
    throw { Fault: { ...fault, statusCode: 500 } };
  }
  function setRate({ currency, rate }: { currency: string; rate: number }) {
    state.calls.push(`set ${currency}`);
    rates.set(currency, String(rate));
    return { rate };
  }
  const xml = wsdl({ ...RATES, address: `${url}/rates`, version });
  const services = { Rates: { RatesPort: { getRate, setRate } } } as unknown as soap.IServices;
  await new Promise((callback) =>
    soap.listen(server, { path: "/rates", services, xml, forceSoap12Headers: version === "1.2", callback }),
  );
  return { url: `${url}/rates`, state, stop };
}

/** A new dataspace with these files, and the WSDL at a URL or among them. */
export async function imported(from: string, files: Files = {}, reads = ["getRate"]) {
  const into = writeDataspace(files);
  await importSource(from in files ? join(into, from) : from, {
    into,
    source: "rates",
    reads,
    writable: true,
  });
  return into;
}

export const RATES_PROLOG = 'declare namespace op = "ld:rates/Rates"; declare namespace r = "urn:rates";';
export const rateOf = (currency: string) =>
  `data(op:getRate(<r:getRate><r:currency>{${currency}}</r:currency></r:getRate>)/r:rate)`;
