/** `password=x` between any separators, also in braces or quotes; `//user:x@host`; and Oracle's `user/x@host`. */
const SECRETS = [
  /(?:pass(?:word|wd|phrase)?\d*|pwd|secret|token|key|credentials?)\s*=\s*(?:\{((?:[^}]|\}\})*)\}|"([^"]*)"|([^;&]*))/gi,
  /\/\/[^/:@]*:(.*)@/g,
  /:[^:/@]+\/(?:"([^"]*)"|([^/].*))@/g,
];

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Drivers quote the URL, or a part of it that they cannot read, in their messages. */
export function withoutSecrets(message: string, url: string, password: string | undefined): string {
  const found = SECRETS.flatMap((pattern) => [...url.matchAll(pattern)].flatMap((match) => match.slice(1)));
  // A comma or a parenthesis ends a value in some URLs, and is part of it in others.
  const secrets = [password, ...found].flatMap((secret) =>
    secret ? [secret, decoded(secret), secret.replace(/(?<=.)[,)].*/, "")] : [],
  );
  return secrets
    .sort((left, right) => right.length - left.length)
    .reduce((text, secret) => text.replaceAll(secret, "***"), message.replaceAll(url, "(its URL)"));
}
