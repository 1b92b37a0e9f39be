import { OTHER } from '../../names.js';
import { groupBy, largest, sum } from '../lists.js';
import { type Bucket, isVariant } from '../types.js';
import { add, byRoute, NO_REQUESTS, successesOf, tallyOf } from '../verdict/cells.js';
import type { Clearance } from '../verdict/clearance.js';
import { addedErrors, addedTime, RISK } from '../verdict/differences.js';
import { burstinessOf, failureRatio, ratioRange } from '../verdict/failure-ratio.js';
import { excessOf, type Harm } from '../verdict/harm.js';
import type { Result } from '../verdict/verdict.js';
import { describeDoubt } from './doubts.js';
import { count, duration, percent, plural, table } from './text.js';

const MAX_SERVICES = 3;

/** `NaN` where a figure is not known, which JSON writes as `null`. Times are those of the successes. */
interface VariantRow {
  variant: string;
  requests: number;
  failed: number;
  open: number;
  meanSeconds: number;
  p95Seconds: number;
}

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

function describeHarm({ kind, cells }: Harm, { question, traffic }: Result): string {
  const { variant, baseline } = question;
  const times = (ratio: number): string => (ratio >= 20 ? count(ratio) : ratio.toFixed(ratio < 2 ? 2 : 1));
  const routes = byRoute(cells).map((route) => ({
    route: route[0].route,
    excess: Math.max(
      0,
      sum(route, (cell) => excessOf(kind, cell)),
    ),
  }));
  const main = mostOf(routes.map(({ route, excess }) => [route, excess]));
  const where = main ? `, ${routes.length > 1 ? 'mostly ' : ''}on ${main}` : '';
  const first = cells.reduce((earliest, { minute }) => Math.min(earliest, minute), Infinity);
  const hasEarlier = traffic.ended.some((row) => row.variant === variant && row.minute < first - 2);
  const when = hasEarlier ? ` in the last ${plural(traffic.minutes + 1 - first, 'minute')}` : '';

  if (kind === 'time') {
    const { base, added, margin } = addedTime(cells);
    const [low, best, high] = [added - margin, added, added + margin].map((seconds) =>
      times(Math.max(1, 1 + seconds / base)),
    );
    return `${variant} takes ${best} times as long (${low} to ${high})${when}${where}.`;
  }
  const { base, added } = addedErrors(cells);
  if (kind === 'hangs')
    return `${variant} hangs${when}: about ${percent(added)} more of its requests stay open than of ${baseline}'s.`;

  const harmed = new Set(cells.map(({ service, route, minute }) => `${minute}\0${service}\0${route}`));
  const rows = traffic.ended.filter(
    (row) => row.variant === variant && harmed.has(`${row.minute}\0${row.service}\0${row.route}`),
  );
  const type = mostOf(rows.flatMap(({ failures }) => [...failures]));
  const how = `${when}${where}${type && type !== OTHER ? `, as ${type}` : ''}`;
  if (base === 0) return `${variant} fails ${percent(added)} of its requests where ${baseline} fails none${how}.`;
  const { low, high } = ratioRange(cells, RISK, burstinessOf(cells));
  const ratio = failureRatio(cells);
  const range =
    high === Infinity
      ? `at least ${times(Math.min(low, ratio))}`
      : `${times(Math.min(low, ratio))} to ${times(Math.max(high, ratio))}`;
  return `${variant} fails ${times(ratio)} times as often (${range})${how}.`;
}

/** The name that has over half of the amounts, if one has. */
function mostOf(amounts: [name: string, amount: number][]): string | undefined {
  const totalOf = (some: typeof amounts): number => sum(some, ([, amount]) => amount);
  const top = largest(
    groupBy(amounts, ([name]) => name),
    totalOf,
  );
  return top && totalOf(top) > totalOf(amounts) / 2 ? top[0][0] : undefined;
}

/** The baseline, the variant, and any label that stands in for a variant. */
function rowsOf({ question, services, traffic }: Result): VariantRow[] {
  const ended = traffic.ended.filter(({ service }) => services.includes(service));
  const open = traffic.open.filter(({ service, minute }) => services.includes(service) && minute === traffic.minutes);
  const labels = new Set([...ended, ...open].map(({ variant }) => variant));
  const sides = [question.baseline ?? question.variant, question.variant].filter((name) => labels.has(name));
  return [...new Set([...sides, ...[...labels].filter((label) => !isVariant(label))])].map((variant) => {
    const own = ended.filter((row) => row.variant === variant);
    const tally = own.map(tallyOf).reduce(add, NO_REQUESTS);
    return {
      variant,
      requests: tally.requests,
      failed: tally.failed,
      open: open.length === 0 ? NaN : sum(open, (row) => (row.variant === variant ? row.count : 0)),
      meanSeconds: tally.seconds / successesOf(tally),
      p95Seconds: quantile(
        0.95,
        own.flatMap(({ buckets }) => buckets),
      ),
    };
  });
}

/** As PromQL's `histogram_quantile` does it: the times in a bucket are taken to be evenly spread. */
function quantile(share: number, buckets: Bucket[]): number {
  let left = share * sum(buckets, ({ count }) => count);
  for (const group of groupBy(buckets, ({ to }) => to).sort((a, b) => a[0].to - b[0].to)) {
    const { from, to } = group[0];
    const inside = sum(group, ({ count }) => count);
    if (inside >= left) return to === Infinity ? from : from + ((to - from) * left) / inside;
    left -= inside;
  }
  return NaN;
}
