import { DataspaceError } from "../../common/errors.js";
import type { QName } from "../../xml/qname.js";
import type { Sequence } from "../item.js";

/** What `fn:error` throws. XQSE catch clauses match `errorName` and bind `errorObject`. */
export class RaisedError extends DataspaceError {
  constructor(
    readonly errorName: QName,
    message: string,
    readonly errorObject: Sequence,
  ) {
    super(errorName.local, message);
  }
}
