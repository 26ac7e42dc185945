import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";

export const EXAMPLE = "dataspaces/lending";
const ADDRESS = "/lendingBasicAuth/ALDSPWebServiceSOAP12BasicAuth/api/Lending.ws";

const MOMENT = `'YYYY-MM-DD"T"HH24:MI:SS'`;
const LOANS = `SELECT loan_no, tool, to_char(due, ${MOMENT}), deposit FROM lend.loan`;
const borrower = (no: number) => [
  `SELECT member_no, name, phone, to_char(joined, ${MOMENT}) FROM lend.member WHERE member_no = ${no}`,
  `${LOANS} WHERE member_no = ${no} ORDER BY loan_no`,
];

/** For each saved request that reads, the statements that give the texts of its answer. */
export const ANSWERS = {
  getBorrower: borrower(1),
  getActiveBorrowers: [...borrower(1), ...borrower(2)],
  getDeposit: ["SELECT deposit FROM lend.loan WHERE loan_no = 11"],
  getOverdue: [
    `SELECT loan_no, tool, CASE WHEN renewals > 0 THEN 'renewed' ELSE 'first' END, coalesce(deposit, 0)
    FROM lend.loan WHERE due < now() ORDER BY due FETCH FIRST 2 ROWS ONLY`,
  ],
  getFee: ["SELECT 1.25 * (renewals + 1) FROM lend.loan WHERE loan_no = 12"],
  getHeld: [`SELECT tool, to_char(due, ${MOMENT}) FROM lend.loan WHERE member_no = 1 ORDER BY due`],
};

export const headersFor = (branch: string) => ({
  authorization: `Basic ${btoa("client:ladder")}`,
  "x-branch": branch,
});

/** Sends the operation's saved request, and gives the texts of the answer. */
export async function textsOf({ url }: { url: string }, operation: string, branch = "north") {
  const response = await fetch(url + ADDRESS, {
    method: "POST",
    headers: { "content-type": "application/soap+xml", ...headersFor(branch) },
    body: readFileSync(join(EXAMPLE, "requests", `${operation}.xml`)),
  });
  const xml = await response.text();
  expect(response.status, xml).toBe(200);
  return xml.split(/<[^>]*>/).filter((text) => text.trim() !== "");
}
