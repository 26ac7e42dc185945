// `npm install` runs this in a checkout, so that the demo and the tests start sooner. They work without it.
import { saveEmptyCluster } from "../src/sources/sql/drivers/empty-cluster.js";

await saveEmptyCluster();
