import { readFileSync } from "node:fs";
import type { RequestListener } from "node:http";
import { createSchema, createYoga } from "graphql-yoga";

interface Customer {
  readonly customerId: number;
  readonly firstName?: string;
  readonly lastName?: string;
}
interface Product {
  readonly productId: number;
}
interface OrderLine {
  readonly orderId: number;
  readonly lineNo: number;
}
interface NewReview extends Customer, Product {
  readonly stars: number;
  readonly body: string;
}
interface Review extends NewReview {
  readonly purchase?: OrderLine;
}

const sdl = readFileSync(new URL("reviews.graphql", import.meta.url), "utf8");

/** What Federation adds to the schema of any subgraph. */
const FEDERATION = `
  directive @link(url: String!, import: [String!]) on SCHEMA
  directive @key(fields: String!) on OBJECT
  directive @requires(fields: String!) on FIELD_DEFINITION
  directive @external on FIELD_DEFINITION
  scalar _Any
  union _Entity = Customer | Product | OrderLine
  type _Service { sdl: String! }
  extend type Query { _service: _Service!, _entities(representations: [_Any!]!): [_Entity]! }`;

/** Another team's service, which knows customers, products and order lines only by their keys. */
export function reviewsSubgraph(): RequestListener {
  const reviews: Review[] = [
    { customerId: 7, productId: 1, stars: 5, body: "Dry all night." },
    { customerId: 2, productId: 1, stars: 4, body: "Snug for two." },
    {
      customerId: 137,
      productId: 21,
      stars: 3,
      body: "Does the job.",
      purchase: { orderId: 1001, lineNo: 1 },
    },
  ];
  const ofProduct = ({ productId }: Product): Review[] =>
    reviews.filter((review) => review.productId === productId);

  const resolvers = {
    Query: {
      _service: () => ({ sdl }),
      _entities: (_: unknown, { representations }: { representations: unknown[] }) => representations,
      reviews: () => reviews,
    },
    Mutation: {
      addReview(_: unknown, review: NewReview) {
        reviews.push(review);
        return review;
      },
    },
    Review: {
      author: ({ customerId }: Review) => ({ customerId }),
      product: ({ productId }: Review) => ({ productId }),
    },
    Customer: {
      signature: ({ firstName, lastName }: Customer) => `${firstName} ${lastName?.[0]}.`,
      reviews: ({ customerId }: Customer) => reviews.filter((review) => review.customerId === customerId),
    },
    Product: {
      reviews: ofProduct,
      averageStars(product: Product) {
        const all = ofProduct(product);
        return all.length > 0 ? all.reduce((sum, { stars }) => sum + stars, 0) / all.length : null;
      },
    },
    OrderLine: {
      review: ({ orderId, lineNo }: OrderLine) =>
        reviews.find(({ purchase }) => purchase?.orderId === orderId && purchase.lineNo === lineNo),
    },
  };
  const schema = createSchema({ typeDefs: [FEDERATION, sdl], resolvers });
  return createYoga({ schema, cors: false, graphiql: false }).requestListener;
}
