import { uniq } from 'es-toolkit';
import type { Arguments } from '../arguments.js';
import { type FlagSource, judgeFlags } from '../blame/flags.js';
import { NoReply } from '../faults.js';
import { print } from '../output.js';
import { hasFlags, type Overview, type Report, worstFirst } from '../print/report.js';
import { describeScan } from '../print/scan.js';
import type { Prometheus } from '../prometheus/client.js';
import { History } from '../prometheus/history.js';
import { readAmountNames, readMeasured, readSwitched } from '../prometheus/measured.js';
import { findMetrics, type Metrics } from '../prometheus/metrics.js';
import { NO_ROWS, type Scope } from '../types.js';
import { HELD, type Reason } from '../verdict/findings.js';
import { type Result, resultOf } from '../verdict/verdict.js';
import { answerOf, minutesOf, readTraffic, writePage } from './answer.js';

/** The reasons for which a flag's counts cannot be read or trusted. */
const NOT_JUDGED: Reason[] = [
  'unreadable',
  'no-amount',
  'overflow',
  'resets',
  'environments',
  'unattributed',
  'no-times',
  'hidden',
];
/** Those at which a person must look. */
const UNSETTLED: Reason[] = [...HELD, 'no-past'];

export async function scan(prometheus: Prometheus, args: Arguments): Promise<number> {
  const scope = args.scopeAt(await prometheus.now());
  const overview = await judgeAll(prometheus, args, scope, scope.since);
  const flags = overview.reports.map(({ summary }) => summary);
  writePage(args.html, overview);
  await print(args.json ? [JSON.stringify({ flags })] : describeScan(overview));
  if (flags.some(({ verdict }) => verdict === 'worse')) return 2;
  const isUnsettled = ({ isNotJudged, finding }: Report): boolean => isNotJudged || UNSETTLED.includes(finding.reason);
  return !hasFlags(overview) || overview.isSilent || overview.reports.some(isUnsettled) ? 3 : 0;
}

/**
 * Judges each flag that had two variants in the window, or was switched in the day before.
 * @param origin the time at which the minute 1 begins
 * @param switched the latter, if they are known
 */
export async function judgeAll(
  prometheus: Prometheus,
  args: Pick<Arguments, 'tolerance' | 'unit' | 'traces'>,
  scope: Scope,
  origin: number,
  historyOf: (flag: string, metrics: Metrics) => Promise<History> = async (flag) =>
    new History(prometheus, flag, origin),
  switched?: string[],
): Promise<Overview> {
  const metrics = await findMetrics(prometheus, scope);
  const measured = await readMeasured(prometheus, metrics, scope);
  const { all, split, heard } = measured;
  switched ??= await readSwitched(prometheus, metrics, scope, measured);
  const criteria = { tolerance: args.tolerance, unit: args.unit, flags: split.length };
  const reports: Report[] = [];

  // Most flags are not read where an amount is tracked. But an amount that no flag has is a mistake.
  const near = args.tolerance.amounts.length > 0 ? await readAmountNames(prometheus, metrics, scope) : [];
  const lacking = args.tolerance.amounts.flatMap(({ name }) =>
    near.includes(name) ? [] : { reason: 'no-amount' as const, name, near },
  );

  function add(result: Result): void {
    const report = answerOf(resultOf(result, [...result.findings, ...lacking]), origin, metrics, scope, args);
    const { services } = report.summary;
    const { reason } = report.finding;
    // A flag that is no longer read has stopped too, but its service still exports.
    const isSilent = reason === 'stopped' && services.some((service) => !heard.includes(service));
    reports.push({ ...report, isNotJudged: isSilent || NOT_JUDGED.includes(reason) });
  }
  function addUnreadable(flag: string, fault: unknown): void {
    if (!(fault instanceof NoReply && fault.isAboutQuery)) throw fault;
    const question = { ...criteria, flag, variant: '', baseline: undefined };
    const traffic = { ...NO_ROWS, ...minutesOf(scope, origin) };
    add(resultOf({ question, traffic }, [{ reason: 'unreadable', name: fault.message }]));
  }
  const sources = uniq([...split, ...switched.filter((flag) => all.includes(flag))]).map((flag): FlagSource => ({
    flag,
    async read() {
      const history = await historyOf(flag, metrics);
      return {
        traffic: await readTraffic(history, metrics, scope),
        past: history.past(metrics),
      };
    },
  }));

  for await (const result of judgeFlags(sources, criteria, addUnreadable)) add(result);
  const otherFlags = all.length - uniq(reports.map(({ summary }) => summary.flag)).length;
  return { reports: reports.sort(worstFirst), otherFlags, time: scope.until, isSilent: heard.length === 0 };
}
