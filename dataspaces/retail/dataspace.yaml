# A small shop whose customers and orders live in two databases.
name: retail

sources:
  # Both run in this process, on embedded PostgreSQL. To use a server, load the same SQL there and
  # write `crm: { url: "${CRM_URL}" }`.
  crm: { embedded: true, init: data/crm.sql }
  orders: { embedded: true, init: data/orders.sql }

services:
  # A profile has rows in both databases, which commit one after the other.
  "ld:views/CustomerProfile.ds":
    updates: { acrossSources: true }
