import { sumBy } from 'es-toolkit';
import type { FlagUse } from '../types.js';
import { NO_METRICS } from './reasons.js';
import { count, dateAndTime, iso, percent, table } from './text.js';

const ONE_VARIANT = 'one variant only';

export function describeFlags(flags: FlagUse[]): string[] {
  if (flags.length === 0) return [NO_METRICS];
  const rows = flags.map((flag) => [
    flag.key,
    count(flag.evaluations),
    count(flag.failed),
    flag.lastRead === undefined ? '-' : dateAndTime(flag.lastRead),
    sharesOf(flag),
    marksOf(flag)
      .map((mark) => (mark === ONE_VARIANT ? `${mark} since ${dateAndTime(flag.oneVariantSince ?? 0)}` : mark))
      .join(', '),
  ]);
  return table('lrrlll', [['flag', 'evaluations', 'failed evaluations', 'last read', 'variants', 'notes'], ...rows]);
}

const servedBy = ({ variants }: FlagUse): [string, number][] =>
  Object.entries(variants).filter(([, evaluations]) => evaluations > 0);

function sharesOf(flag: FlagUse): string {
  const served = servedBy(flag).sort(([, a], [, b]) => b - a);
  const total = sumBy(served, ([, evaluations]) => evaluations);
  return served.map(([name, evaluations]) => `${name || '(unnamed)'} ${percent(evaluations / total)}`).join(', ');
}

/** What `--json` prints. */
export function summaryOfFlag(flag: FlagUse): object {
  const timeOf = (seconds: number | undefined): string | null => (seconds === undefined ? null : iso(seconds));
  return {
    ...flag,
    lastRead: timeOf(flag.lastRead),
    oneVariantSince: timeOf(flag.oneVariantSince),
    notes: marksOf(flag),
  };
}

function marksOf(flag: FlagUse): string[] {
  const marks = {
    // A flag that is missed now and then, as while its provider starts, is there.
    'not found': flag.notFound > flag.evaluations / 20,
    [ONE_VARIANT]: flag.oneVariantSince !== undefined,
    'no longer read': !flag.isStillRead,
    'not measured on requests': flag.isStillRead && !flag.isMeasured,
  };
  return Object.entries(marks).flatMap(([mark, applies]) => (applies ? mark : []));
}
