import { testAgreement } from "./agreement.js";

testAgreement(
  async (write) => {
    const directory = write("postgres");
    return { "pushdown off": [directory, { pushdown: false }], "pushdown on": [directory] };
  },
  { queries: 100, views: 6 },
);
