import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Arguments } from '../arguments.js';
import { tell } from '../output.js';
import { NO_REQUEST_METRICS } from '../print/reasons.js';
import { renderMetrics } from '../print/metrics.js';
import { renderPage } from '../print/page.js';
import { hasFlags, type Overview } from '../print/report.js';
import type { Prometheus } from '../prometheus/client.js';
import { History } from '../prometheus/history.js';
import { DAY_SECONDS } from '../prometheus/metric.js';
import type { Metrics } from '../prometheus/metrics.js';
import { BEFORE_MINUTES } from '../verdict/constants.js';
import { minutesOf } from './answer.js';
import { judgeAll } from './scan.js';

/** A verdict outlasts one scan that fails, so that its alert does not end and begin again. Then it is withdrawn. */
const MAX_AGE_SECONDS = 150;
const SECONDS_BEFORE_RETRY = 20;

export async function watch(prometheus: Prometheus, args: Arguments): Promise<number> {
  const watcher = new Watcher(prometheus, args);
  const server = serve(() => watcher.current());
  await once(server.listen(args.listen), 'listening').catch(({ code }: { code: string }) => {
    throw new Error(`The address of --listen cannot be used: ${code}.`);
  });
  const stopped = Promise.race(['SIGTERM', 'SIGINT'].map((signal) => once(process, signal)));
  const { address, family, port } = server.address() as AddressInfo;
  await tell(`Serving the verdicts at http://${family === 'IPv6' ? `[${address}]` : address}:${port}`);

  async function keepScanning(): Promise<never> {
    for (;;) await sleep(1000 * (await watcher.scan()));
  }
  await Promise.race([stopped, keepScanning()]);
  server.close().closeAllConnections();
  return 0;
}

/** The latest verdicts, and what it has read for them. */
export class Watcher {
  private histories = new Map<string, History>();
  /** When each flag was last worse. A switch stays so after it has left the window. */
  private worseAt: Map<string, number> | undefined;
  private isSilent: boolean | undefined;
  private origin: number | undefined;
  private last: { overview: Overview; at: number } | undefined;
  private trouble: string | undefined = 'The first scan is under way.';

  constructor(
    private readonly prometheus: Prometheus,
    private readonly args: Pick<Arguments, 'scopeAt' | 'tolerance' | 'unit' | 'traces'>,
  ) {}

  current(): Overview {
    const { last, trouble, isSilent } = this;
    if (last && performance.now() - last.at < 1000 * MAX_AGE_SECONDS) return { ...last.overview, trouble };
    return { reports: [], time: last?.overview.time ?? 0, trouble: trouble ?? 'The scan is late.', isSilent };
  }

  /** Gives the seconds until there is more to read. It never throws. */
  async scan(): Promise<number> {
    try {
      const now = await this.prometheus.now();
      const startedAt = performance.now();
      const scope = this.args.scopeAt(now);
      // The minutes keep their bounds from scan to scan, unless the backend's clock is set back.
      if (this.origin === undefined || scope.until < this.origin) {
        this.origin = scope.until;
        this.histories = new Map();
      }
      const { origin } = this;
      const { first, last } = minutesOf(scope, origin);

      const histories = new Map<string, History>();
      const historyOf = async (flag: string, metrics: Metrics): Promise<History> => {
        const history = this.histories.get(flag) ?? new History(this.prometheus, flag, origin);
        await history.refresh(metrics, first - BEFORE_MINUTES.most, last);
        histories.set(flag, history);
        return history;
      };
      const overview = await judgeAll(
        this.prometheus,
        this.args,
        scope,
        origin,
        historyOf,
        this.worseAt && [...this.worseAt.keys()],
      );
      this.worseAt = new Map([...(this.worseAt ?? [])].filter(([, time]) => time > now - DAY_SECONDS));
      for (const { summary } of overview.reports) if (summary.verdict === 'worse') this.worseAt.set(summary.flag, now);
      this.histories = histories;
      this.isSilent = overview.isSilent;
      if (!hasFlags(overview)) throw new Error(NO_REQUEST_METRICS);
      this.last = { overview: { ...overview, time: now }, at: performance.now() };
      this.trouble = undefined;
      return Math.max(0, origin + 60 * (last + 1) - scope.until - (performance.now() - startedAt) / 1000);
    } catch (error) {
      const { message } = error as Error;
      if (message !== this.trouble) await tell(`${message} Trying again.`);
      this.trouble = message;
      return SECONDS_BEFORE_RETRY;
    }
  }
}

const PATHS = new Map([
  ['/', { type: 'text/html; charset=utf-8', render: (overview: Overview) => renderPage(overview, true) }],
  ['/metrics', { type: 'text/plain; version=0.0.4; charset=utf-8', render: renderMetrics }],
]);

export function serve(current: () => Overview): Server {
  return createServer(({ method, url = '' }, response) => {
    const path = PATHS.get(url.replace(/\?.*/s, ''));
    if (!path) response.writeHead(404).end();
    else if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { allow: 'GET, HEAD' }).end();
    else
      response.writeHead(200, { 'content-type': path.type, 'cache-control': 'no-store' }).end(path.render(current()));
  });
}
