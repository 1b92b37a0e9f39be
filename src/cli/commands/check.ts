import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from 'es-toolkit';
import { fingerprintOfText } from '../../names.js';
import { type Arguments, LAG_SECONDS } from '../arguments.js';
import { blame } from '../blame/blame.js';
import { NoReply, WrongArguments } from '../faults.js';
import { highest } from '../lists.js';
import { print, tell } from '../output.js';
import { describeCheck, describeProgress } from '../print/check.js';
import type { Report } from '../print/report.js';
import type { Prometheus } from '../prometheus/client.js';
import { readFlags } from '../prometheus/flags.js';
import { LOOKBACK_SECONDS } from '../prometheus/metric.js';
import { findMetrics } from '../prometheus/metrics.js';
import { History } from '../prometheus/history.js';
import { readAmountNames, readReaders } from '../prometheus/measured.js';
import {
  inWindow,
  isVariant,
  labelsIn,
  type Question,
  type Scope,
  servedIn,
  servicesOf,
  type Sides,
  type Traffic,
} from '../types.js';
import { MIN_MINUTES } from '../verdict/constants.js';
import { judge, type Result, resultOf } from '../verdict/verdict.js';
import { diagnose } from './absence.js';
import { answerOf, readTraffic, writePage } from './answer.js';

/** An error exits with 1, so no advice does. */
export const EXIT_CODES = { 'go-on': 0, 'roll-back': 2, hold: 3, wait: 3 };
const SECONDS_BEFORE_RETRY = 10;
const MAX_FAILURES_IN_A_ROW = 3;

export async function check(prometheus: Prometheus, args: Arguments): Promise<number> {
  const report = args.waitSeconds
    ? await bake(prometheus, args)
    : await ask(prometheus, args, args.scopeAt(await prometheus.now()));
  writePage(args.html, { reports: [report], time: report.until });
  await print(args.json ? [JSON.stringify(report.summary)] : describeCheck(report));
  return EXIT_CODES[report.summary.advice];
}

async function ask(prometheus: Prometheus, asked: Arguments, scope: Scope): Promise<Report> {
  const metrics = await findMetrics(prometheus, scope);
  const history = new History(prometheus, asked.flag, scope.since);
  let traffic = await readTraffic(history, metrics, scope, asked.variant);
  const variant = asStored(asked.variant, traffic, asked.url);
  if (variant !== asked.variant) traffic = await readTraffic(history, metrics, scope, variant);
  const baseline =
    asked.baseline === undefined
      ? baselineOf(asked.flag, variant, traffic)
      : asStored(asked.baseline, traffic, asked.url);
  const { flag, tolerance, unit, accepted } = asked;
  const question = { flag, variant, baseline, tolerance, unit, accepted };
  const served = labelsIn(inWindow(traffic));

  async function judged(sides: Question & Sides): Promise<Result> {
    const result = await blame(traffic, sides, history.past(metrics), true).catch((fault: unknown) => {
      // The day before can only excuse the harm.
      if (fault instanceof NoReply && fault.isAboutQuery) return judge(traffic, sides);
      throw fault;
    });
    const measured = servicesOf(servedIn(traffic));
    const readers =
      result.findings[0].reason === 'worse' ? [] : await readReaders(prometheus, metrics, scope, flag, variant);
    // One service may track an amount, and the others not. With too few minutes, none has been compared yet.
    const trials = [...result.trials.values()].filter(({ presentAfter }) => traffic.last - presentAfter >= MIN_MINUTES);
    const compared = trials.flatMap(({ present }) => present.map(({ measure }) => measure.limit));
    const lacking = trials.length > 0 ? tolerance.amounts.filter((limit) => !compared.includes(limit)) : [];
    const near = lacking.length > 0 ? await readAmountNames(prometheus, metrics, scope) : [];
    return resultOf({ ...result, unmeasured: readers.filter((service) => !measured.includes(service)) }, [
      ...result.findings,
      ...lacking.map(({ name }) => ({ reason: 'no-amount' as const, name, near })),
    ]);
  }
  // The evaluation metrics tell why a side has no requests, and know names that a short window has not seen.
  async function diagnosed(): Promise<Result> {
    const flags = await readFlags(prometheus, metrics, {
      ...scope,
      since: Math.min(scope.since, scope.until - LOOKBACK_SECONDS),
    });
    return resultOf({ question, traffic }, [diagnose(question, traffic, served, flags)]);
  }
  const hasBothSides = baseline !== undefined && served.includes(variant) && labelsIn(traffic).includes(baseline);
  return answerOf(
    await (hasBothSides ? judged({ ...question, baseline }) : diagnosed()),
    scope.since,
    metrics,
    scope,
    asked,
  );
}

/** A value that is not plain has its fingerprint as its label. And Azure Monitor gives every label in lower case. */
function asStored(name: string, traffic: Traffic, { hostname }: URL): string {
  const spellings = [name, fingerprintOfText(name), fingerprintOfText(compactJson(name))];
  if (hostname.endsWith('.monitor.azure.com')) spellings.push(name.toLowerCase());
  return spellings.find((label) => labelsIn(traffic).includes(label)) ?? name;
}

function compactJson(text: string): string {
  return attempt(() => JSON.stringify(JSON.parse(text)))[1] ?? text;
}

/** The one other variant in the window. If there is none, the one that was served last before it. */
function baselineOf(flag: string, variant: string, traffic: Traffic): string | undefined {
  const isOther = (name: string): boolean => name !== variant && isVariant(name);
  const served = labelsIn(inWindow(traffic));
  const others = served.filter(isOther);
  if (others.length > 1 && served.includes(variant))
    throw new WrongArguments(
      `Choose the baseline with --baseline. The other variants of ${flag} are ${others.join(', ')}.`,
    );
  if (others.length > 0) return others.length === 1 ? others[0] : undefined;
  const earlier = servedIn(traffic).filter((row) => isOther(row.variant));
  const last = highest(earlier, ({ minute }) => minute);
  return earlier.find(({ minute }) => minute === last)?.variant;
}

/** Asks whenever there is a new minute to read, until the variant is worse or the time is up. */
async function bake(prometheus: Prometheus, args: Arguments): Promise<Report> {
  const seconds = (): number => performance.now() / 1000;
  const deadline = seconds() + args.waitSeconds;
  let start: Scope | undefined;
  for (let failures = 0; ;) {
    try {
      const now = await prometheus.now();
      const askedAt = seconds();
      start ??= args.scopeAt(now);
      const until = now - LAG_SECONDS;
      const report = await ask(prometheus, args, { ...start, until });
      if (report.summary.verdict === 'worse') return report;
      failures = 0;
      await tell(describeProgress(report));
      const nextMinuteAt = askedAt + report.until + 60 - until;
      // Nothing more can be read by the deadline. But a pipeline is to go on only once it has waited its time.
      const isLast = nextMinuteAt > deadline;
      if (!isLast || report.summary.advice === 'go-on')
        await sleep(1000 * Math.max(0, Math.min(nextMinuteAt, deadline) - seconds()));
      if (isLast) return report;
    } catch (error) {
      if (!(error instanceof NoReply) || ++failures > MAX_FAILURES_IN_A_ROW) throw error;
      await tell(`${error.message} Trying again.`);
      await sleep(1000 * Math.max(1, Math.min(SECONDS_BEFORE_RETRY, deadline - seconds())));
    }
  }
}
