import { testAgreement } from "./agreement.js";
import { writeTestDataspace } from "./data.js";

testAgreement(async () => {
  const directory = writeTestDataspace();
  return { "pushdown off": [directory, { pushdown: false }], "pushdown on": [directory] };
}, 200);
