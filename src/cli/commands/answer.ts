// What `check`, `scan` and `watch` have in common: reading a flag's window, and what the reading adds to its verdict.
import { writeFileSync } from 'node:fs';
import type { Arguments } from '../arguments.js';
import { renderPage } from '../print/page.js';
import { type Overview, type Report, reportOf } from '../print/report.js';
import type { History } from '../prometheus/history.js';
import type { Metrics } from '../prometheus/metrics.js';
import { hidesHarm } from '../prometheus/trust.js';
import type { Scope, Traffic } from '../types.js';
import { firstMinuteNeeded } from '../verdict/switch.js';
import type { Result } from '../verdict/verdict.js';

/** The whole minutes of a scope, counted from `origin`. */
export function minutesOf({ since, until }: Scope, origin: number): { first: number; last: number } {
  const last = Math.max(0, Math.floor((until - origin) / 60 + 1e-6));
  return { first: last + 1 - Math.max(0, Math.floor((until - since) / 60 + 1e-6)), last };
}

/** The window's traffic, and what a switch needs from before it. */
export async function readTraffic(
  history: History,
  metrics: Metrics,
  scope: Scope,
  variant?: string,
): Promise<Traffic> {
  const { first, last } = minutesOf(scope, history.origin);
  let traffic = { ...(await history.read(metrics, first, last)), first, last };
  // The first look back may find the switch, and the second then reads the hour before that.
  for (let look = 0; look < 2 && last >= first; look++)
    traffic = { ...(await history.read(metrics, firstMinuteNeeded(traffic, variant), last)), first, last };
  return traffic;
}

export function answerOf(
  result: Result,
  origin: number,
  { narrowing }: Metrics,
  { matchers }: Scope,
  { traces }: Pick<Arguments, 'traces'>,
): Report {
  const reason = result.verdict === 'undecided' ? result.doubt.reason : result.verdict;
  const hiding = ['fine', 'no-proof', 'unchanged'].includes(reason);
  const matcher = hiding && matchers.find(hidesHarm)?.text;
  const honest: Result = matcher ? { ...result, verdict: 'undecided', doubt: { reason: 'hidden', matcher } } : result;
  return reportOf(honest, origin, narrowing, traces);
}

export function writePage(file: string | undefined, overview: Overview): void {
  try {
    if (file !== undefined) writeFileSync(file, renderPage(overview));
  } catch (error) {
    throw new Error(`The file of --html cannot be written: ${(error as { code: string }).code}.`, { cause: error });
  }
}
