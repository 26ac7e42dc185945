import { migrationReport } from "../../../codegen/report/migration-report.js";
import { loadModel } from "../../../src/dataspace/load/load.js";
import { inferFacts } from "../../../src/plan/facts.js";
import { writeDataspace, type Files } from "../../support/dataspace.js";

export async function reportOn(directory: string, config?: object | string) {
  const model = await loadModel(directory, { skipBroken: true, config });
  return migrationReport(model, inferFacts(model));
}

export const report = (files: Files, config?: object) => reportOn(writeDataspace(files), config);
