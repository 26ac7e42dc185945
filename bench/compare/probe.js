// Loaded into each server, to tell the benchmark how many statements it has sent and how much memory it holds.
import { createRequire } from "node:module";
import process from "node:process";

const { Client } = createRequire(process.argv[1])("pg");
const { query } = Client.prototype;
let statements = 0;
Client.prototype.query = function (...args) {
  statements++;
  return query.apply(this, args);
};
process.on("message", () => {
  process.send({
    statements,
    cpuSeconds: (process.cpuUsage().user + process.cpuUsage().system) / 1e6,
    bytes: process.memoryUsage.rss(),
    peakBytes: process.resourceUsage().maxRSS * 1024,
  });
});
process.on("disconnect", () => process.exit());
