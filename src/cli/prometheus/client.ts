import { globalAgent } from 'node:http';
import { retry } from 'es-toolkit';
import type { Arguments } from '../arguments.js';
import { NoReply } from '../faults.js';
import { Broken, download } from './download.js';
import { ReplyReader } from './reply.js';
import { quote, withLogin } from './secrets.js';

/** The statuses of a server that is busy. The pause before each retry doubles, unless it names one. */
const BUSY = { statuses: [429, 502, 503, 504], retries: 3, firstPauseSeconds: 0.5 };
/** The statuses of a server or proxy that does not know a path or a query. */
const UNKNOWN = [400, 404, 405, 422, 501];
/** What a URL has beyond its base, if it was copied from a browser or from `curl`. */
const PAGE = {
  path: /(\/graph|\/vmui|\/api\/v1(\/query(_range)?)?)?\/*$/,
  parameter: /^(query|time|start|end|step|g\d+\.\w+)=/,
};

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
  warnings?: string[];
  /** VictoriaMetrics sets it if a storage node is missing. */
  isPartial?: boolean;
  /** From the header. */
  date?: string;
}

type Parameters = [name: string, value: string][];

/** For `catch`: passes over a refusal of what a backend need not know. */
export function ifUnknown(error: unknown): undefined {
  if (error instanceof NoReply && UNKNOWN.includes(error.status ?? 0)) return undefined;
  throw error;
}

export const at = (time: number): Steps => ({ start: time, end: time, step: 60 });

/** A Prometheus HTTP API. It gives a whole reply or throws `NoReply`, whose message has no password and no header. */
export class Prometheus {
  private base: string;
  /** Without it, VictoriaMetrics moves the steps to times of its own. Google's service refuses it. */
  private takesNoCache = true;

  constructor(private readonly server: Pick<Arguments, 'url' | 'headers' | 'timeoutSeconds'>) {
    this.base = server.url.origin + server.url.pathname.replace(PAGE.path, '');
  }

  /** The backend's time, in whole seconds. The clock of a pipeline's runner may be minutes off. */
  async now(): Promise<number> {
    const reply = await this.get('query', [['query', 'time()']]).catch(ifUnknown);
    const [first] = (reply?.data as { result?: (number | { value?: number[] })[] } | undefined)?.result ?? [];
    const times = [typeof first === 'object' ? first.value?.[0] : first, Date.parse(reply?.date ?? '') / 1000];
    return Math.ceil(times.find((time) => Number(time) > 0) ?? Date.now() / 1000);
  }

  async query(query: string, steps: Steps): Promise<Series[]> {
    const all: Series[] = [];
    await this.each(query, steps, (series) => all.push(series));
    return all;
  }

  /** Gives `take` each series as it arrives. What it has taken is whole only if this does not throw. */
  async each(query: string, steps: Steps | { time: number }, take: (series: Series) => void): Promise<void> {
    const times = Object.entries(steps).map(([name, seconds]): [string, string] => [name, seconds.toFixed(3)]);
    const notSeries = (): NoReply => this.fault('did not answer with series');
    const ask = (more: Parameters): Promise<Reply> =>
      this.get('time' in steps ? 'query' : 'query_range', [['query', query], ...times, ...more], (item) => {
        const series = item as Series | null;
        if (!series?.metric || !Array.isArray(series.values ?? series.histograms)) throw notSeries();
        take(series);
      });
    const withNoCache = this.takesNoCache;
    const { data } = await ask(withNoCache ? [['nocache', '1']] : []).catch(async (error: NoReply) => {
      if (!withNoCache || error.status !== 400) throw error;
      const reply = await ask([]);
      this.takesNoCache = false;
      return reply;
    });
    const result = (data as { result?: unknown } | undefined)?.result;
    if (!Array.isArray(result) || result.length > 0) throw notSeries();
  }

  /** Whether a selector has had any sample between two times. */
  async has(selector: string, start: number, end: number): Promise<boolean> {
    return (await this.query(`count(last_over_time(${selector}[${Math.ceil(end - start)}s]))`, at(end))).length > 0;
  }

  /** Those of the metric names that it has, at about this time. */
  async knownNames(names: string[], start: number, end: number): Promise<string[]> {
    const selectors = names.map((name) => `{__name__="${name}"}`);
    const matches = selectors.map((selector): [string, string] => ['match[]', selector]);
    const times: Parameters = [
      ['start', start.toFixed(0)],
      ['end', end.toFixed(0)],
    ];
    const listed = (await this.get('label/__name__/values', [...matches, ...times]).catch(ifUnknown))?.data;
    if (Array.isArray(listed)) return names.filter((name) => listed.includes(name));

    // Some proxies pass only queries on. These are slower, since they read the samples.
    const isKnown = await Promise.all(
      // A backend that knows no dots in names may refuse to look for one.
      selectors.map((one) => this.has(one, start, end).catch(one.includes('.') ? ifUnknown : undefined)),
    );
    return names.filter((_, index) => isKnown[index]);
  }

  private get(path: string, parameters: Parameters, onSeries?: (series: unknown) => void): Promise<Reply> {
    const pauseAfter = (error: unknown, attempt: number): number =>
      (error as NoReply).retryAfterSeconds ?? BUSY.firstPauseSeconds * 2 ** attempt;
    return retry(() => this.getOnce(path, parameters, onSeries), {
      retries: BUSY.retries,
      shouldRetry: (error, attempt) =>
        BUSY.statuses.includes((error as NoReply).status ?? 0) &&
        pauseAfter(error, attempt) <= this.server.timeoutSeconds,
      delay: (attempt, error) => 1000 * pauseAfter(error, attempt),
    });
  }

  private async getOnce(path: string, parameters: Parameters, onSeries?: (series: unknown) => void): Promise<Reply> {
    const { url, timeoutSeconds } = this.server;
    const { base } = this;
    const own = url.search.slice(1).split('&');
    const search = [...own.filter((pair) => pair && !PAGE.parameter.test(pair)), new URLSearchParams(parameters)];
    const sent = withLogin(url, this.server.headers());
    let reader: ReplyReader | undefined;
    const { statusCode: status = 0, headers } = await download(
      `${base}/api/v1/${path}?${search.join('&')}`,
      sent,
      timeoutSeconds,
      (piece, status) => (reader ??= new ReplyReader(status === 200 ? onSeries : undefined)).take(piece),
    ).catch((error: unknown) =>
      Promise.reject(error instanceof Broken ? this.fault(error.message, error.status) : error),
    );

    // Prometheus 3 has its page at /query, and others have their API there.
    if (status === 404 && base.endsWith('/query')) {
      this.base = base.replace(/\/query$/, '');
      return this.getOnce(path, parameters, onSeries);
    }
    const quoted = (words: string | undefined): string => (words ? `: ${quote(words, url, sent)}` : '');
    const reply = reader?.json as Reply | null | undefined;
    if (status === 407) throw this.fault('cannot be reached: a proxy asks for a login with 407. Check HTTP_PROXY');
    if (status === 401 || status === 403)
      throw this.fault(
        `refused access with ${status}${quoted(reader?.words())}. Check the URL’s password, or --header`,
      );
    if (status >= 300 && status < 400)
      throw this.fault('redirects, perhaps to a login page. Check the URL and --header');
    if (status !== 200 || reply?.status === 'error') {
      const advice = status === 404 ? '. Check the URL’s path' : '';
      throw this.fault(`answered ${status}${quoted(reader?.words())}${advice}`, status, headers['retry-after']);
    }
    if (reply === undefined && reader?.start.startsWith('{"')) throw this.fault('sent a reply that is cut off');
    if (reply?.status !== 'success') throw this.fault('did not answer as a Prometheus API. Is that a login page?');
    // These two kinds of warning leave nothing out.
    const warning = reply.warnings?.find((line) => !/^PromQL info|counter reset/.test(line));
    if (warning || reply.isPartial) throw this.fault(`sent only a part of the data${quoted(warning)}`);
    return { ...reply, date: headers.date };
  }

  private fault(what: string, status?: number, retryAfter?: string): NoReply {
    const { origin, protocol } = this.server.url;
    // With no tunnel, nothing tells a proxy's own refusal from one that it passes on.
    const { proxyEnv } = (globalAgent as { options?: { proxyEnv?: NodeJS.ProcessEnv } }).options ?? {};
    const isProxied = protocol === 'http:' && (proxyEnv?.http_proxy ?? proxyEnv?.HTTP_PROXY);
    return new NoReply(
      `${origin}${isProxied ? ', or the proxy in HTTP_PROXY,' : ''} ${what}${/[.?]$/.test(what) ? '' : '.'}`,
      status,
      secondsUntil(retryAfter),
    );
  }
}

/** The header `Retry-After` has seconds or a date. */
function secondsUntil(retryAfter = ''): number | undefined {
  const seconds = /^\d+$/.test(retryAfter) ? Number(retryAfter) : (Date.parse(retryAfter) - Date.now()) / 1000;
  return seconds > 0 ? seconds : undefined;
}
