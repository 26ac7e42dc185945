import { Command } from "commander";
import type { ServeOptions } from "../../src/server/process/serving.js";
import { configOption, examples, hostOption, portOption, pushdownOption } from "../options.js";
import { packageFile } from "../package-file.js";
import { serve } from "./serve.js";

export function demoCommand(): Command {
  return new Command("demo")
    .description("serve the bundled retail dataspace on embedded data, as `serve --dev`")
    .addOption(portOption())
    .addOption(hostOption())
    .addOption(pushdownOption())
    .addOption(configOption())
    .addHelpText("after", examples("dataspace demo", "dataspace demo --port 8080"))
    .action((options: ServeOptions) => serve(packageFile("dataspaces/retail"), { ...options, dev: true }));
}
