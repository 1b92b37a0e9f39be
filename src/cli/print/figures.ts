import { groupBy, sum } from '../lists.js';
import { type Bucket, isVariant } from '../types.js';
import { add, NO_REQUESTS, successesOf, tallyOf } from '../verdict/cells.js';
import type { Result } from '../verdict/verdict.js';

/** `NaN` where a figure is not known, which JSON writes as `null`. Times are those of the successes. */
interface VariantRow {
  variant: string;
  requests: number;
  failed: number;
  open: number;
  meanSeconds: number;
  p95Seconds: number;
}

/** The baseline, the variant, and any label that stands in for a variant. */
export function rowsOf({ question, services, traffic }: Result): VariantRow[] {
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
