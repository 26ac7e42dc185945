/** Comments, strings in both of Oracle's forms, and quoted names. */
export const NOT_CODE =
  /--.*|\/\*[^]*?\*\/|\bn?q'(?:\[[^]*?\]|\{[^]*?\}|\([^]*?\)|<[^]*?>|(\S)[^]*?\1)'|'[^']*'|"[^"]*"/gi;

/** The statement without its comments, and with `_` for each string and quoted name. */
export function codeOf(statement: string): string {
  return statement.replace(NOT_CODE, (text) => (/^(--|\/\*)/.test(text) ? " " : " _ "));
}
