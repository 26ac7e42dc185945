import { CLASSPATH, jdbcUrlOf } from "../../test/support/jdbc.js";
import type { Configure, ServerName } from "./servers.js";
import { ALBUMS, INVOICES, TRACKS } from "./shop.js";
import { requireTokens, tokenOf } from "./tokens.js";

type Variables = Record<string, unknown>;

export interface Call {
  readonly path: string;
  readonly type: string;
  body(variables: Variables): string;
  token?(variables: Variables): string;
}

export interface Workload {
  readonly title: string;
  /** Those of the nth request. */
  variables(n: number): Variables;
  readonly calls: Partial<Record<ServerName, Call>>;
  /** Another way to ask the gateway for the same data. With `configure`, a second gateway is asked. */
  readonly baseline?: { readonly name: string; readonly call: Call; readonly configure?: Configure };
  /** It is also measured with one client, near to the database and far from it. */
  readonly isInteractive?: boolean;
}

const JSON_TYPE = "application/json";
const graphql = (query: string): Call => ({
  path: "/graphql",
  type: JSON_TYPE,
  body: (variables) => JSON.stringify({ query, variables }),
});
const byHand = (name: string): Call => ({ path: `/${name}`, type: JSON_TYPE, body: JSON.stringify });

const album = (n: number): Variables => ({ id: 1 + ((n * 31) % ALBUMS) });
const SONG = "{ name milliseconds unitPrice }";

const physicalAlbum = (operationName: string): Call =>
  graphql(
    `query ${operationName}($id: Int!) { album: albumByKey(albumId: $id) { title tracks: getTrack ${SONG} } }`,
  );
const LOGICAL_ALBUM = graphql(
  `query ($id: Int!) { album: releaseByKey(id: $id) { title tracks: song ${SONG} } }`,
);

/** Aliases make the answers equal. */
function albumCalls(operationName: string, floor: string): Workload["calls"] {
  return {
    gateway: physicalAlbum(operationName),
    postgraphile: graphql(
      `query ${operationName}($id: Int!) { album: albumByAlbumId(albumId: $id) { title tracks: tracksByAlbumIdList ${SONG} } }`,
    ),
    floor: byHand(floor),
  };
}

const ON_OWN_DRIVERS = {
  point: {
    title: "Point read with children",
    isInteractive: true,
    variables: album,
    calls: albumCalls("Album", "point"),
    baseline: {
      name: "gateway, with a token and a row rule",
      call: { ...physicalAlbum("Album"), token: ({ id }) => tokenOf(`user-${id}`) },
      configure: requireTokens,
    },
  },
  detail: {
    title: "Detail page",
    isInteractive: true,
    variables: (n) => ({ id: 1 + ((n * 31) % INVOICES) }),
    calls: {
      gateway: graphql(`
        query ($id: Int!) {
          invoice: invoiceByKey(invoiceId: $id) {
            total
            customer: getCustomer {
              lastName
              email
              agent: getEmployee {
                lastName
              }
            }
            lines: getInvoiceLine {
              unitPrice
              quantity
              track: getTrack {
                name
                album: getAlbum {
                  title
                  artist: getArtist {
                    name
                  }
                }
              }
            }
          }
        }
      `),
      postgraphile: graphql(`
        query ($id: Int!) {
          invoice: invoiceByInvoiceId(invoiceId: $id) {
            total
            customer: customerByCustomerId {
              lastName
              email
              agent: employeeBySupportRepId {
                lastName
              }
            }
            lines: invoiceLinesByInvoiceIdList {
              unitPrice
              quantity
              track: trackByTrackId {
                name
                album: albumByAlbumId {
                  title
                  artist: artistByArtistId {
                    name
                  }
                }
              }
            }
          }
        }
      `),
      floor: byHand("detail"),
    },
  },
  nested: {
    title: "Four-level nested read",
    isInteractive: true,
    variables: (n) => ({ offset: n % 200 }),
    calls: {
      gateway: graphql(`
        query ($offset: Int) {
          artists: artist(limit: 50, offset: $offset) {
            name
            albums: getAlbum {
              title
              tracks: getTrack {
                name
                genre: getGenre {
                  name
                }
              }
            }
          }
        }
      `),
      postgraphile: graphql(`
        query ($offset: Int) {
          artists: allArtistsList(first: 50, offset: $offset) {
            name
            albums: albumsByArtistIdList {
              title
              tracks: tracksByAlbumIdList {
                name
                genre: genreByGenreId {
                  name
                }
              }
            }
          }
        }
      `),
      floor: byHand("nested"),
    },
  },
  wide: {
    title: "Wide list",
    variables: (n) => ({ offset: n % 10 }),
    calls: {
      gateway: graphql(`
        query ($offset: Int) {
          tracks: track(offset: $offset) {
            trackId
            name
            composer
            milliseconds
            unitPrice
            genre: getGenre {
              name
            }
          }
        }
      `),
      postgraphile: graphql(`
        query ($offset: Int) {
          tracks: allTracksList(offset: $offset) {
            trackId
            name
            composer
            milliseconds
            unitPrice
            genre: genreByGenreId {
              name
            }
          }
        }
      `),
      floor: byHand("wide"),
    },
  },
  filter: {
    title: "Filter through relationships",
    variables: (n) => ({ length: 500_000 + n * 311 }),
    calls: {
      gateway: graphql(`
        query ($length: Int) {
          artists: artist(
            limit: 20
            where: { getAlbum: { some: { getTrack: { some: { milliseconds: { gt: $length } } } } } }
          ) {
            name
          }
        }
      `),
      postgraphile: graphql(`
        query ($length: Int) {
          artists: allArtistsList(
            first: 20
            filter: {
              albumsByArtistId: {
                some: { tracksByAlbumId: { some: { milliseconds: { greaterThan: $length } } } }
              }
            }
          ) {
            name
          }
        }
      `),
      floor: byHand("filter"),
    },
  },
  top: {
    title: "Top three per parent",
    variables: (n) => ({ offset: n % 250 }),
    calls: {
      gateway: graphql(`
        query ($offset: Int) {
          albums: album(limit: 50, offset: $offset) {
            title
            tracks: getTrack(orderBy: [{ milliseconds: DESC }], limit: 3) {
              name
              milliseconds
            }
          }
        }
      `),
      postgraphile: graphql(`
        query ($offset: Int) {
          albums: allAlbumsList(first: 50, offset: $offset) {
            title
            tracks: tracksByAlbumIdList(orderBy: [MILLISECONDS_DESC], first: 3) {
              name
              milliseconds
            }
          }
        }
      `),
      floor: byHand("top"),
    },
  },
  first: { title: "First sight of a query", variables: album, calls: albumCalls("AlbumNUMBER", "first") },
  update: {
    title: "Update",
    isInteractive: true,
    variables: (n) => ({ id: 1 + ((n * 31) % TRACKS), bytes: n }),
    calls: {
      gateway: graphql(`
        mutation ($id: Int!, $bytes: Int) {
          updateTrack(changes: [{ key: { trackId: $id }, set: { bytes: $bytes } }])
        }
      `),
      postgraphile: graphql(`
        mutation ($id: Int!, $bytes: Int) {
          updateTrackByTrackId(input: { trackId: $id, trackPatch: { bytes: $bytes } }) {
            clientMutationId
          }
        }
      `),
      floor: byHand("mutation"),
    },
  },
  logical: {
    title: "Logical service",
    variables: album,
    calls: { gateway: LOGICAL_ALBUM, floor: byHand("logical") },
    baseline: { name: "gateway, by navigation", call: physicalAlbum("Album") },
  },
  across: {
    title: "Cross-database join",
    variables: album,
    calls: {
      gateway: graphql(`
        query ($id: Int!) {
          album: releaseByKey(id: $id) {
            title
            reviews: opinion {
              stars
              words
            }
          }
        }
      `),
      floor: byHand("across"),
    },
  },
  entities: {
    title: "20 entities",
    variables: (n) => ({
      keys: Array.from({ length: 20 }, (_, index) => ({ __typename: "Album", albumId: album(n + index).id })),
    }),
    calls: {
      gateway: graphql(`
        query ($keys: [_Any!]!) {
          albums: _entities(representations: $keys) {
            ... on Album {
              title
            }
          }
        }
      `),
      floor: byHand("entities"),
    },
  },
  soap: {
    title: "SOAP",
    baseline: { name: "gateway, by GraphQL", call: LOGICAL_ALBUM },
    variables: album,
    calls: {
      gateway: {
        path: "/shop/api/Releases.ws",
        type: "text/xml",
        body: ({ id }) =>
          `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body><getTrackList xmlns="urn:releases"><id>${id}</id></getTrackList></e:Body></e:Envelope>`,
      },
      floor: byHand("logical"),
    },
  },
} satisfies Record<string, Workload>;

/** The gateway beside a second one that reaches the same database through its JDBC driver. */
function besideJdbc({ title, variables, calls }: Workload & { calls: { gateway: Call } }): Workload {
  const configure: Configure = (config) => ({
    ...config,
    sources: { ...config.sources, shop: { url: jdbcUrlOf(config.sources.shop.url) } },
    java: { classpath: CLASSPATH },
  });
  const { gateway } = calls;
  return {
    title,
    variables,
    calls: { gateway },
    baseline: { name: "gateway, over JDBC", call: gateway, configure },
  };
}

export const WORKLOADS: Readonly<Record<string, Workload>> = {
  ...ON_OWN_DRIVERS,
  pointJdbc: besideJdbc({ ...ON_OWN_DRIVERS.point, calls: { gateway: physicalAlbum("Album") } }),
  wideJdbc: besideJdbc(ON_OWN_DRIVERS.wide),
};
