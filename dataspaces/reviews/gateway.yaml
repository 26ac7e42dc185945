# Serves the dataspace in ../retail as the gateway for a subgraph of reviews: `npm run demo:federation`.
edition: 2
name: retail

sources:
  crm: { embedded: true, init: data/crm.sql }
  orders: { embedded: true, init: data/orders.sql }

subgraphs:
  reviews: { url: "${REVIEWS_URL}" }

federation:
  marks:
    Customer.ssn: { inaccessible: true }
