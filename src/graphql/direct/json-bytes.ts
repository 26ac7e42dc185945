const PIECE_BYTES = 64 * 1024;
/** Past this, the engine's own encoder is quicker than a loop. */
const SHORT_TEXT = 128;

const [SPACE, QUOTE, BACKSLASH, TILDE] = [0x20, 0x22, 0x5c, 0x7e];

/** Shared, since a text is written from start to end without a pause. */
const scratch = Buffer.allocUnsafeSlow(PIECE_BYTES);

/** JSON as UTF-8. A string built from as many parts would be garbage many times its size. */
export class JsonBytes {
  private readonly pieces: Buffer[] = [];
  private length = 0;

  /** `write` must not start another text. */
  static of(write: (out: JsonBytes) => void): Buffer[] {
    const out = new JsonBytes();
    write(out);
    out.flush();
    return out.pieces;
  }

  /** Adds JSON that is encoded already. */
  bytes(json: Buffer): void {
    const size = json.length;
    if (this.length + size > PIECE_BYTES) this.flush();
    if (size <= SHORT_TEXT) {
      const start = this.length;
      for (let index = 0; index < size; index++) scratch[start + index] = json[index] as number;
      this.length += size;
    } else if (size < PIECE_BYTES / 2) this.length += json.copy(scratch, this.length);
    else {
      this.flush();
      this.pieces.push(json);
    }
  }

  json(text: string): void {
    if (!this.addPlain(text, false)) this.bytes(Buffer.from(text));
  }

  string(value: string): void {
    if (!this.addPlain(value, true)) this.bytes(Buffer.from(JSON.stringify(value)));
  }

  /** Adds nothing unless the text is short, and each of its characters is one byte that stands for itself. */
  private addPlain(text: string, isQuoted: boolean): boolean {
    const size = text.length;
    if (size > SHORT_TEXT) return false;
    if (this.length + size + 2 > PIECE_BYTES) this.flush();
    let at = this.length;
    if (isQuoted) scratch[at++] = QUOTE;
    for (let index = 0; index < size; index++) {
      const code = text.charCodeAt(index);
      if (code < SPACE || code > TILDE || (isQuoted && (code === QUOTE || code === BACKSLASH))) return false;
      scratch[at++] = code;
    }
    if (isQuoted) scratch[at++] = QUOTE;
    this.length = at;
    return true;
  }

  private flush(): void {
    if (this.length === 0) return;
    const piece = Buffer.allocUnsafe(this.length);
    scratch.copy(piece, 0, 0, this.length);
    this.pieces.push(piece);
    this.length = 0;
  }
}
