import { fileURLToPath } from "node:url";
import { Ajv } from "ajv";
import addFormats from "ajv-formats";
import type { Command } from "commander";
import { getNamedType, isObjectType, type GraphQLObjectType } from "graphql";
import { vi } from "vitest";
import { describeSchemas } from "../../../codegen/generate/describe-schemas.js";
import { loadModel, loadSoundModel } from "../../../src/dataspace/load/load.js";
import { diagnose } from "../../../src/diagnose.js";
import { inferFacts } from "../../../src/plan/facts.js";

export const ZOO = fileURLToPath(new URL("fixtures/zoo", import.meta.url));
export const RETAIL = fileURLToPath(new URL("../../../dataspaces/retail", import.meta.url));

export const schemasOf = async (directory: string) => describeSchemas(await loadSoundModel(directory, {}));

/** What `check` reports. */
export async function problemsOf(directory: string) {
  const model = await loadModel(directory, { skipBroken: true });
  return diagnose(model, inferFacts(model));
}

/** Runs a subcommand in this process, which is much quicker than starting one. */
export async function run(command: Command, ...args: string[]) {
  const output = { stdout: "", stderr: "" };
  const spies = (["stdout", "stderr"] as const).map((stream) =>
    vi
      .spyOn(process[stream], "write")
      .mockImplementation((text) => Boolean((output[stream] += String(text)))),
  );
  try {
    await command.parseAsync(args, { from: "user" });
    return { ...output, code: process.exitCode ?? 0 };
  } finally {
    for (const spy of spies) spy.mockRestore();
    process.exitCode = undefined;
  }
}

const ajv = addFormats(new Ajv({ allowUnionTypes: true, strictTypes: true }));

/** Gives the path of the first thing that is wrong with a value, or undefined. */
export function validator(schemaText: string | undefined) {
  const validate = ajv.compile(JSON.parse(schemaText!));
  return (value: unknown) => (validate(value) ? undefined : validate.errors![0]!.instancePath);
}

/** Every field of a type, to a depth, without connections and aggregates. */
export function everyField(type: GraphQLObjectType, depth: number): string {
  const fields = Object.values(type.getFields()).flatMap(({ name, type }) => {
    const named = getNamedType(type);
    if (!isObjectType(named)) return name;
    const isNeeded = String(type) === `${named}!`;
    const isWanted = depth > 0 && !/(Connection|Aggregate)$/.test(name);
    return isNeeded || isWanted ? `${name} ${everyField(named, depth - 1)}` : [];
  });
  return `{ __typename ${fields.join(" ")} }`;
}
