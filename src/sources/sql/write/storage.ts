import Big from "big.js";

/** Which values a column holds without changing them. `numeric(4, 2)` is exact, with scale 2, from -99.99 to 99.99. */
export type Storage =
  | {
      readonly kind: "exact";
      readonly scale?: number;
      readonly range?: readonly [min: Big, max: Big];
      readonly hasNaN?: boolean;
      readonly accepts?: (text: string) => boolean;
    }
  | { readonly kind: "floating"; readonly single: boolean; readonly scale?: number | undefined }
  | { readonly kind: "boolean" }
  | {
      readonly kind: "text";
      readonly characters?: number | undefined;
      readonly bytes?: number | undefined;
      readonly padded?: boolean;
      readonly accepts?: (text: string) => boolean;
    }
  | {
      readonly kind: "date" | "dateTime" | "time" | "duration";
      readonly precision: number;
      readonly accepts?: (text: string) => boolean;
    }
  | { readonly kind: "binary"; readonly bytes?: number | undefined }
  /** The database parses the text. */
  | {
      readonly kind: "parsed";
      readonly isBits?: boolean;
      /** For an array of JSON: its text, such that an item which is an array makes no further dimension. */
      readonly asJsonItems?: (text: string) => string;
    };

export function integerStorage(bits: number, signed: boolean): Storage {
  const count = new Big(2).pow(signed ? bits - 1 : bits);
  return { kind: "exact", scale: 0, range: [signed ? count.neg() : new Big(0), count.minus(1)] };
}

export function decimalStorage(precision: number, scale: number): Storage & { readonly kind: "exact" } {
  const max = new Big(`${"9".repeat(precision)}e${-scale}`);
  return { kind: "exact", scale, range: [max.neg(), max] };
}
