import type { Clearance } from '../verdict/clearance.js';
import type { Result } from '../verdict/verdict.js';
import { describeDoubt } from './doubts.js';
import { rowsOf } from './figures.js';
import { describeHarm } from './harm.js';
import { count, duration, percent, plural, table } from './text.js';

const MAX_SERVICES = 3;

/** What `--json` prints. */
export function summaryOf(result: Result): object {
  const { verdict, question, services, traffic } = result;
  const reason =
    result.verdict === 'undecided' ? result.doubt.reason : result.verdict === 'worse' ? result.harm.kind : null;
  const { flag, variant, baseline = null } = question;
  return {
    verdict,
    reason,
    message: explain(result),
    flag,
    variant,
    baseline,
    services,
    minutes: traffic.minutes,
    variants: rowsOf(result),
  };
}

export function describeCheck(result: Result): string[] {
  const rows = rowsOf(result).map(({ variant, requests, failed, open, meanSeconds, p95Seconds }) => [
    variant || '(unnamed)',
    count(requests),
    percent(failed / requests),
    Number.isNaN(open) ? '-' : count(open),
    duration(meanSeconds),
    duration(p95Seconds),
  ]);
  const figures =
    rows.length > 0
      ? [...table('lrrrrr', [['variant', 'requests', 'failed', 'open', 'mean', 'p95'], ...rows]), '']
      : [];
  return [headline(result), '', ...figures, explain(result)];
}

export function describeProgress(result: Result): string {
  return `Undecided after ${plural(result.traffic.minutes, 'minute')}. ${explain(result)}`;
}

function headline({ verdict, question: { flag, variant, baseline }, services, traffic }: Result): string {
  const says = {
    fine: `${variant} is fine beside ${baseline}`,
    worse: `${variant} is worse than ${baseline}`,
    undecided: `undecided on ${variant}`,
  };
  if (services.length === 0) return `${flag}: ${says[verdict]}`;
  const more = services.length > MAX_SERVICES ? ` and ${services.length - MAX_SERVICES} more` : '';
  const minutes =
    traffic.minutes +
    1 -
    [...traffic.ended, ...traffic.open].reduce((first, { minute }) => Math.min(first, Math.max(1, minute)), Infinity);
  return `${flag}: ${says[verdict]}, in ${services.slice(0, MAX_SERVICES).join(', ')}${more}, over ${plural(minutes, 'minute')}`;
}

function explain(result: Result): string {
  if (result.verdict === 'worse') return describeHarm(result.harm, result);
  if (result.verdict === 'fine') return describeClearance(result.clearances, result);
  const narrow = result.isOneOfSeveral ? ' Each environment is cleared by itself: choose one with --match.' : '';
  return describeDoubt(result.doubt, result.question) + narrow;
}

function describeClearance(clearances: Clearance[], { question }: Result): string {
  const errors = Math.max(0, ...clearances.map(({ errors }) => errors.added + errors.margin));
  const time = Math.max(0, ...clearances.map(({ time }) => (time.added + time.margin) / time.base));
  return `With 99% confidence, at its present share, at most ${percent(errors)} more of ${question.variant}'s requests fail, and they take at most ${percent(time)} longer.`;
}
