import { setTimeout as sleep } from 'node:timers/promises';
import { type Arguments, latestTime } from './arguments.js';
import { NoReply, WrongArguments } from './faults.js';
import { distinct } from './lists.js';
import { describeProgress } from './print/check.js';
import type { Prometheus } from './prometheus/client.js';
import { readFlags } from './prometheus/flags.js';
import { findMetrics, LOOKBACK_SECONDS } from './prometheus/metrics.js';
import { readTraffic } from './prometheus/traffic.js';
import { isVariant, type Question, type Scope, servedIn } from './types.js';
import { diagnose } from './verdict/absence.js';
import { judge, type Result } from './verdict/verdict.js';

const SECONDS_BETWEEN_ASKS = 10;
const MAX_FAILURES_IN_A_ROW = 3;

export async function check(prometheus: Prometheus, question: Question, scope: Scope): Promise<Result> {
  const { flag, variant } = question;
  const metrics = await findMetrics(prometheus, scope);
  const traffic = await readTraffic(prometheus, metrics, flag, scope);
  const served = distinct(servedIn(traffic).map((row) => row.variant));
  const others = served.filter((name) => name !== variant && isVariant(name)).sort();
  if (served.includes(variant) && question.baseline === undefined && others.length > 1) {
    throw new WrongArguments(
      `Choose the baseline with --baseline. The other variants of ${flag} are ${others.join(', ')}.`,
    );
  }

  const baseline = question.baseline ?? (others.length === 1 ? others[0] : undefined);
  const asked = { question: { ...question, baseline }, traffic };
  if (baseline !== undefined && served.includes(variant) && served.includes(baseline)) {
    return { ...asked, ...judge(traffic, variant, baseline, question.tolerance) };
  }
  // A side has no requests. The evaluation metrics tell why, and know names that a short window has not seen.
  const flags = await readFlags(prometheus, metrics, {
    ...scope,
    since: Math.min(scope.since, scope.until - LOOKBACK_SECONDS),
  });
  const services = distinct(traffic.ended.map(({ service }) => service)).sort();
  return { ...asked, verdict: 'undecided', services, doubt: diagnose(asked.question, traffic, served, flags) };
}

/** Asks until there is a verdict or the time is up. */
export async function checkUntilVerdict(
  prometheus: Prometheus,
  question: Question,
  args: Arguments,
  tell: (line: string) => void,
): Promise<Result> {
  const deadline = Date.now() + (args.waitSeconds ?? 0) * 1000;
  let failures = 0;
  let lastProgress = '';
  for (;;) {
    try {
      const result = await check(prometheus, question, { ...args, until: latestTime() });
      if (result.verdict !== 'undecided' || Date.now() >= deadline) return result;
      failures = 0;
      const progress = describeProgress(result);
      if (progress !== lastProgress) tell(progress);
      lastProgress = progress;
    } catch (error) {
      if (!(error instanceof NoReply) || ++failures > MAX_FAILURES_IN_A_ROW) throw error;
      tell(`${error.message} Trying again.`);
    }
    await sleep(Math.max(1000, Math.min(SECONDS_BETWEEN_ASKS * 1000, deadline - Date.now())));
  }
}
