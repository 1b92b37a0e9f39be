import { unescape } from 'node:querystring';
import { NoReply } from '../faults.js';

const TIMEOUT_SECONDS = 30;
const MAX_QUOTE_LENGTH = 200;

/** Each of its buckets is a rule for its bounds, the two bounds, and a count. */
export interface NativeHistogram {
  count: string;
  sum: string;
  buckets?: [rule: number, from: string, to: string, count: string][];
}

export interface Series {
  metric: Record<string, string>;
  values?: [time: number, value: string][];
  histograms?: [time: number, value: NativeHistogram][];
}

/** The times at which a query is asked, in seconds. */
export interface Steps {
  start: number;
  end: number;
  step: number;
}

interface Reply {
  status?: string;
  data?: unknown;
  error?: string;
  warnings?: string[];
  /** VictoriaMetrics sets it if a storage node is missing. */
  isPartial?: boolean;
}

/** A Prometheus HTTP API. It gives a whole reply or throws `NoReply`, whose message has no password and no header. */
export class Prometheus {
  private readonly headers: Headers;
  private readonly secrets: string[];

  constructor(
    private readonly url: URL,
    headers: [string, string][],
  ) {
    this.headers = new Headers(headers);
    const login = [url.username, url.password].map(unescape);
    if (login.some(Boolean) && !this.headers.has('authorization')) {
      this.headers.set('authorization', `Basic ${Buffer.from(login.join(':')).toString('base64')}`);
    }
    const secrets = [...this.headers.values(), ...url.searchParams.values(), url.password || url.username];
    this.secrets = secrets.flatMap((secret) => [secret, unescape(secret), ...secret.split(' ')]).filter(Boolean);
  }

  async query(query: string, steps: Steps): Promise<Series[]> {
    const times = Object.entries(steps).map(([name, seconds]): [string, string] => [name, seconds.toFixed(3)]);
    // Without `nocache`, VictoriaMetrics moves the steps to times of its own.
    const data = await this.get('query_range', [['query', query], ...times, ['nocache', '1']]);
    const result = (data as { result?: Series[] } | undefined)?.result;
    const isSeries = (one?: Series): boolean => Boolean(one?.metric) && Array.isArray(one?.values ?? one?.histograms);
    if (!Array.isArray(result) || !result.every(isSeries)) throw this.fault('did not answer with series');
    return result;
  }

  /** Those of the metric names that it has, at about this time. */
  async knownNames(names: string[], start: number, end: number): Promise<string[]> {
    const selectors = names.map((name) => `{__name__="${name}"}`);
    const matches = selectors.map((selector): [string, string] => ['match[]', selector]);
    const listed = await this.get('label/__name__/values', [
      ...matches,
      ['start', start.toFixed(0)],
      ['end', end.toFixed(0)],
    ]).catch((error: NoReply) => {
      if (error.status !== 404 && error.status !== 501) throw error;
    });
    if (Array.isArray(listed)) return names.filter((name) => listed.includes(name));

    // Some proxies pass only queries on. These are slower, since they read the samples.
    const range = `[${Math.ceil(end - start)}s]`;
    const counts = await Promise.all(
      selectors.map((selector) =>
        this.query(`count(last_over_time(${selector}${range}))`, { start: end, end, step: 60 }),
      ),
    );
    return names.filter((_, index) => counts[index]?.length);
  }

  private async get(path: string, parameters: [string, string][]): Promise<unknown> {
    const base = this.url.origin + this.url.pathname.replace(/(\/api\/v1)?\/*$/, '');
    const search = new URLSearchParams([...this.url.searchParams, ...parameters]);
    const { status, body } = await this.download(`${base}/api/v1/${path}?${search}`);
    if (status === 401 || status === 403)
      throw this.fault(`refused access with ${status}. Check the URL’s password, or --header`);
    if (status >= 300 && status < 400)
      throw this.fault('redirects, perhaps to a login page. Check the URL and --header');

    const reply = parse(body);
    if (status !== 200 || reply?.status === 'error') {
      const detail = reply?.error ? `: ${this.quote(reply.error)}` : status === 404 ? '. Check the URL’s path' : '';
      throw this.fault(`answered ${status}${detail}`, status);
    }
    if (reply?.status !== 'success') {
      throw this.fault(
        body.startsWith('{"') && !reply
          ? 'sent a reply that is cut off'
          : 'did not answer as a Prometheus API. Is that a login page?',
      );
    }
    // These two kinds of warning leave nothing out.
    const warning = reply.warnings?.find((line) => !/^PromQL info|counter reset/.test(line));
    if (warning || reply.isPartial)
      throw this.fault(`sent only a part of the data${warning ? `: ${this.quote(warning)}` : ''}`);
    return reply.data;
  }

  private async download(url: string): Promise<{ status: number; body: string }> {
    const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
    let response: Response | undefined;
    try {
      // A redirect could take the headers to another host.
      response = await fetch(url, { headers: this.headers, redirect: 'manual', signal });
      return { status: response.status, body: await response.text() };
    } catch (error) {
      if (signal.aborted) throw this.fault(`gave no answer in ${TIMEOUT_SECONDS} seconds`);
      if (response) throw this.fault('sent a reply that is cut off');
      const { cause } = error as { cause?: { code?: string; message?: string } };
      throw this.fault(`cannot be reached: ${cause?.code ?? this.quote(cause?.message)}`);
    }
  }

  /** A server may echo what it was sent. */
  private quote(words: unknown): string {
    const longestFirst = [...this.secrets].sort((a, b) => b.length - a.length);
    const safe = longestFirst.reduce((text, secret) => text.replaceAll(secret, '…'), String(words));
    return safe.replace(/\s+/g, ' ').slice(0, MAX_QUOTE_LENGTH);
  }

  private fault(what: string, status?: number): NoReply {
    return new NoReply(`${this.url.origin} ${what}${/[.?]$/.test(what) ? '' : '.'}`, status);
  }
}

function parse(body: string): Reply | undefined {
  try {
    return JSON.parse(body) as Reply;
  } catch {
    return undefined;
  }
}
