// One HTTP exchange. Node 20's `fetch` may never settle if a server closes at once, and it drops a `Host` header.
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import got, { RequestError, TimeoutError } from 'got';
import { name, version } from '../../../package.json';

const HEADERS = {
  // A connection that is kept may be closed by the server just as it is used again.
  connection: 'close',
  'accept-encoding': 'gzip',
  // Only this skips the cache of Thanos's frontend, which may hold a minute from before all its samples came.
  'cache-control': 'no-store',
  'user-agent': `${name}/${version}`,
};
const MAX_REPLY_MB = 128;
const TOO_LARGE = `sent a reply of over ${MAX_REPLY_MB} MB. Ask for less, with --match or a shorter --since`;
const UNKNOWN_ISSUER = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|CERT_UNTRUSTED/;

/** Its message goes on from the server's name, and quotes nothing that was sent. */
export class Broken extends Error {
  /** Set if the query asked for too much. */
  status?: number;
}

/** Gives the body to `take`, piece by piece. It follows no redirect, which could take the headers to another host. */
export async function download(
  url: string,
  headers: Record<string, string>,
  timeoutSeconds: number,
  take: (piece: Buffer, status: number | undefined) => void,
): Promise<IncomingMessage> {
  const body = got.stream(url, {
    headers: { ...HEADERS, ...headers },
    timeout: { request: 1000 * timeoutSeconds },
    followRedirect: false,
    // To throw for a status, or to retry it, got would first read its body with no limit.
    throwHttpErrors: false,
  });
  try {
    const [response] = (await once(body, 'response')) as [IncomingMessage];
    let bytes = 0;
    for await (const piece of body as AsyncIterable<Buffer>) {
      if ((bytes += piece.length) > MAX_REPLY_MB * 2 ** 20) throw Object.assign(new Broken(TOO_LARGE), { status: 413 });
      take(piece, response.statusCode);
    }
    return response;
  } catch (error) {
    if (error instanceof TimeoutError)
      throw new Broken(`gave no answer in ${timeoutSeconds} seconds. Allow more with --timeout`);
    if (!(error instanceof RequestError)) throw error;
    if (body.response) throw new Broken('sent a reply that is cut off');
    if (error.code === 'ERR_PROXY_TUNNEL') throw new Broken('cannot be reached: the proxy in HTTPS_PROXY has refused');
    const advice = UNKNOWN_ISSUER.test(error.code) ? '. For a private CA, name its file in NODE_EXTRA_CA_CERTS' : '';
    throw new Broken(`cannot be reached: ${error.code}${advice}`);
  }
}
