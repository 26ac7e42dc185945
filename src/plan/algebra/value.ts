export type { ElementValue, Piece as Evaluated, Value } from "./nodes.js";
