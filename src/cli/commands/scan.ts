import type { Arguments } from '../arguments.js';
import { print } from '../output.js';
import { hasFlags, type Overview, type Report, worstFirst } from '../print/report.js';
import { describeScan } from '../print/scan.js';
import type { Prometheus } from '../prometheus/client.js';
import { readMeasured } from '../prometheus/flags.js';
import { findMetrics } from '../prometheus/metrics.js';
import { History } from '../prometheus/traffic.js';
import type { Criteria, Scope } from '../types.js';
import { mayOverlap, withoutOverlaps } from '../verdict/overlaps.js';
import { judgeFlag } from '../verdict/suspects.js';
import type { Result } from '../verdict/verdict.js';
import { answerOf, readTraffic, writePage } from './answer.js';

export async function scan(prometheus: Prometheus, args: Arguments): Promise<number> {
  const scope = args.scopeAt(await prometheus.now());
  const overview = await judgeAll(prometheus, args, scope, scope.since);
  const flags = overview.reports.map(({ summary }) => summary);
  writePage(args.html, overview);
  await print(args.json ? [JSON.stringify({ flags })] : describeScan(overview));
  if (flags.some(({ verdict }) => verdict === 'worse')) return 2;
  return hasFlags(overview) ? 0 : 3;
}

/**
 * Judges each flag that had two variants in the window.
 * @param origin the time at which the minute 1 begins
 */
export async function judgeAll(
  prometheus: Prometheus,
  { tolerance, unit }: Criteria,
  scope: Scope,
  origin: number,
  historyOf = (flag: string): History => new History(prometheus, flag, origin),
): Promise<Overview> {
  const metrics = await findMetrics(prometheus, scope);
  const { all, split } = await readMeasured(prometheus, metrics, scope);
  const reports: Report[] = [];
  const suspects: Result[] = [];
  // One at a time, and only the traffic of the suspects is kept, so that memory does not grow with the flags.
  for (const flag of split) {
    const history = historyOf(flag);
    const traffic = await readTraffic(history, metrics, scope);
    const arrivals = await history.readArrivals(metrics, traffic.first - 1);
    for (const result of judgeFlag(flag, traffic, arrivals, { tolerance, unit, flags: split.length })) {
      if (mayOverlap(result)) suspects.push(result);
      else reports.push(answerOf(result, origin, metrics, scope));
    }
  }
  reports.push(...withoutOverlaps(suspects).map((result) => answerOf(result, origin, metrics, scope)));
  const judged = new Set(reports.map(({ summary }) => summary.flag));
  return { reports: reports.sort(worstFirst), otherFlags: all.length - judged.size, time: scope.until };
}
