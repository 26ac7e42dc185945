# The report's starting configuration, completed for the databases where they are. See docs/guides/migrating.md.
edition: 2
name: lending

graphql:
  expose: maps

sources:
  lendingDb:
    choose:
      by: { header: x-branch }
      urls: { north: "${NORTH_URL}", south: "${SOUTH_URL}" }
    user: "${LENDING_USER}"
    password: "${LENDING_PASSWORD}"
    dialect: oracle # needed only for another driver than Oracle's
    defaultSchema: LEND
    timeZone: Europe/Lisbon

java:
  classpath: ["${DRIVER_JAR}"]

services:
  ld:db/Routines.ds:
    sideEffects: [RENEW]

auth:
  users:
    client:
      passwordHash: "${CLIENT_PASSWORD_HASH}"
