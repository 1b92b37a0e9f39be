// One HTTP exchange. Node 20's `fetch` may never settle if a server closes at once, and it drops a `Host` header.
import { get as getHttp, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';

const MAX_REPLY_MB = 128;
const UNKNOWN_ISSUER = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|CERT_UNTRUSTED/;

/** Its message goes on from the server's name, and quotes nothing that was sent. */
export class Broken extends Error {}

export interface Download {
  status: number;
  headers: IncomingHttpHeaders;
}

/** Gives the body to `take`, piece by piece. It follows no redirect, which could take the headers to another host. */
export async function download(
  url: string,
  headers: Record<string, string>,
  timeoutSeconds: number,
  take: (piece: Buffer, status: number) => void,
): Promise<Download> {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), timeoutSeconds * 1000);
  let response: IncomingMessage | undefined;
  try {
    // A connection that is kept may be closed by the server just as it is used again.
    const options = { headers: { connection: 'close', 'accept-encoding': 'gzip', ...headers }, signal: timeout.signal };
    const get = url.startsWith('https:') ? getHttps : getHttp;
    response = await new Promise<IncomingMessage>((done, fail) => get(url, options, done).on('error', fail));
    const { statusCode: status = 0, headers: received } = response;
    const body: Readable =
      received['content-encoding'] === 'gzip' ? pipeline(response, createGunzip(), () => {}) : response;
    let bytes = 0;
    for await (const piece of body as AsyncIterable<Buffer>) {
      if ((bytes += piece.length) > MAX_REPLY_MB * 2 ** 20)
        throw new Broken(`sent a reply of over ${MAX_REPLY_MB} MB. Ask for less, with --match or a shorter --since`);
      take(piece, status);
    }
    return { status, headers: received };
  } catch (error) {
    const { code } = error as { code?: unknown };
    if (timeout.signal.aborted)
      throw new Broken(`gave no answer in ${timeoutSeconds} seconds. Allow more with --timeout`);
    if (typeof code !== 'string') throw error;
    if (response) throw new Broken('sent a reply that is cut off');
    const advice = UNKNOWN_ISSUER.test(code) ? '. For a private CA, name its file in NODE_EXTRA_CA_CERTS' : '';
    throw new Broken(`cannot be reached: ${code}${advice}`);
  } finally {
    clearTimeout(timer);
  }
}
