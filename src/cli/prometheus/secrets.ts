import type { Header } from '../values.js';

const MAX_QUOTE_LENGTH = 200;

/** Unlike the decoders for URLs, this leaves a `+` alone, and a `%` that begins no code. */
function decoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (codes) => Buffer.from(codes.replaceAll('%', ''), 'hex').toString());
}

/** The headers to send, with the URL's user and password unless one of them takes their place. */
export function withLogin({ username, password }: URL, headers: Header[]): Record<string, string> {
  const all = new Map<string, string>();
  for (const [name, value] of headers) all.set(name, all.has(name) ? `${all.get(name)}, ${value}` : value);
  const login = Buffer.from(`${decoded(username)}:${decoded(password)}`).toString('base64');
  return { ...((username || password) && { authorization: `Basic ${login}` }), ...Object.fromEntries(all) };
}

/** A server may echo what it was sent, in any encoding. */
export function quote(words: string, url: URL, headers: Record<string, string>): string {
  const inQuery = url.search
    .slice(1)
    .split('&')
    .map((pair) => pair.slice(pair.indexOf('=') + 1));
  const secrets = [...Object.values(headers), ...inQuery, ...url.searchParams.values(), url.password || url.username]
    .flatMap((secret) => [secret, decoded(secret), ...secret.split(/,? /)])
    .flatMap((secret) => [
      secret,
      encodeURIComponent(secret),
      JSON.stringify(secret).slice(1, -1),
      secret.replace(/=+$/, ''),
    ])
    .filter(Boolean)
    .sort((a, b) => b.length - a.length);
  const safe = secrets.reduce((text, secret) => text.replaceAll(secret, '…'), words);
  return safe.replace(/\s+/g, ' ').slice(0, MAX_QUOTE_LENGTH);
}
