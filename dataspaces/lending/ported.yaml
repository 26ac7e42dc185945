# The report's starting configuration, completed for the databases that ported.sql fills. See docs/guides/migrating.md.
edition: 2
name: lending

graphql:
  expose: maps

sources:
  lendingDb:
    choose:
      by: { header: x-branch }
      urls: { north: "${NORTH_URL}", south: "${SOUTH_URL}" }
    defaultSchema: LEND
    timeZone: Europe/Lisbon
    emptyIsNull: true

services:
  ld:db/Queries.ds:
    statements:
      OVERDUE: |-
        SELECT LOAN_NO, TOOL, CASE RENEWALS WHEN 0 THEN 'first' ELSE 'renewed' END AS TERM,
          COALESCE(DEPOSIT, 0) AS DEPOSIT
        FROM LOAN WHERE DUE < LOCALTIMESTAMP(0) ORDER BY DUE LIMIT ?
      FEE: SELECT FEES.RENEWAL_FEE(?) AS FEE
  ld:db/Routines.ds:
    sideEffects: [RENEW]

auth:
  users:
    client:
      passwordHash: "${CLIENT_PASSWORD_HASH}"
