# This file has not been built or run by the project's checks, which have no Docker engine.
# See docs/guides/deployment.md.

FROM node:20-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY bin bin
COPY codegen codegen
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY LICENSE dataspace.schema.json ./
COPY dataspaces/retail dataspaces/retail
USER node
EXPOSE 4000
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:4000/healthz').then((r) => process.exit(r.ok ? 0 : 1))"]
# No shell or npm stands between, so SIGTERM reaches the gateway and it drains.
ENTRYPOINT ["node", "/app/dist/bin/dataspace.js"]
CMD ["serve", "/dataspace", "--host", "0.0.0.0", "--port", "4000"]
