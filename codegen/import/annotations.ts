/** The namespace of the pragmas that import writes. */
export const ANNOTATIONS = "urn:annotations.ld.bea.com";
