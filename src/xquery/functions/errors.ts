import { displayName, type QName } from "../../xml/qname.js";
import type { Sequence } from "../item.js";
import { ERROR_NAMESPACE } from "../namespaces.js";
import { fn } from "./define.js";
import { one, optional, QNAME, SEQUENCE, STRING, withDefault } from "./parameters.js";
import { RaisedError } from "./raised-error.js";

const UNIDENTIFIED: QName = { uri: ERROR_NAMESPACE, local: "FOER0000", prefix: "err" };

function raise(name = UNIDENTIFIED, description?: string, object: Sequence = []): never {
  throw new RaisedError(name, description ?? `fn:error raised ${displayName(name)}.`, object);
}

export const ERROR_FUNCTIONS = [
  fn("error", [withDefault(one(QNAME), undefined)], (name) => raise(name)),
  fn("error", [optional(QNAME), one(STRING), withDefault(SEQUENCE, [])], raise),
].flat();
