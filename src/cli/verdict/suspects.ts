// With no variant named: which of a flag's variants to judge, and against which.
import { sumBy, uniq } from 'es-toolkit';
import { groupsOf, highest, lowest } from '../lists.js';
import { type Criteria, inWindow, isVariant, only, type Row, servedIn, type Traffic } from '../types.js';
import { MAX_GAP_MINUTES } from './constants.js';
import { goneAfter, shareIn, stretchesOf } from './shares.js';
import { isRolledBack, judge, type Result, servicesOf, undecided } from './verdict.js';

interface Variant {
  name: string;
  /** The minute from which it has been served. */
  arrival: number;
  /** How much its share has grown in the window, beyond chance. */
  growth: number;
  lastServed: number;
  requests: number;
  isGone: boolean;
}

const SEVERITY = { worse: 2, undecided: 1, fine: 0 };

/** @param arrivals when each variant was first seen before the window */
export function judgeFlag(flag: string, traffic: Traffic, arrivals: Row[], criteria: Criteria): Result[] {
  return uniq(servedIn(inWindow(traffic)).map(({ place }) => place.environment)).flatMap((environment) => {
    const isHere = ({ place }: Pick<Row, 'place'>): boolean => place.environment === environment;
    const here = only(traffic, isHere);
    const variants = variantsIn(inWindow(here), arrivals.filter(isHere));
    const results = variants.flatMap((variant) => resultFor(variant, variants, here, { ...criteria, flag }) ?? []);

    // Of two variants that were each judged against the other, one result is enough unless both are worse.
    const rank = (result: Result): number => (isRolledBack(result) ? 3 : SEVERITY[result.verdict]);
    return results.filter((result, index) => {
      const mirror = results.findIndex(
        ({ question }) =>
          question.variant === result.question.baseline && question.baseline === result.question.variant,
      );
      const other = results[mirror];
      if (!other || rank(result) !== rank(other)) return !other || rank(result) > rank(other);
      return result.verdict === 'worse' || index < mirror;
    });
  });
}

/** The least served first. */
function variantsIn(window: Traffic, arrivals: Row[]): Variant[] {
  const served = servedIn(window).filter(({ variant }) => isVariant(variant));
  const backwards = { ...window, open: [], ended: window.ended.map((row) => ({ ...row, minute: -row.minute })) };
  const variants = groupsOf(served, ({ variant }) => variant).map((own) => {
    const name = own[0].variant;
    const stretches = stretchesOf(window, name);
    const [now, then] = [stretches[0], stretches.at(-1)];
    const absentUntil = goneAfter(backwards, name);
    const firstSeen = lowest(arrivals, ({ variant, minute }) => (variant === name ? minute : Infinity));
    return {
      name,
      arrival: absentUntil === undefined ? Math.min(firstSeen, window.first) : -absentUntil,
      growth: now && then ? shareIn(now) - shareIn(then) : 0,
      lastServed: Math.min(
        window.last - MAX_GAP_MINUTES,
        highest(own, ({ minute }) => minute),
      ),
      requests: sumBy(own, ({ requests }) => requests),
      isGone: goneAfter(window, name) !== undefined,
    };
  });
  return variants.sort((a, b) => a.requests - b.requests);
}

function resultFor(
  variant: Variant,
  all: Variant[],
  traffic: Traffic,
  asked: Criteria & { flag: string },
): Result | undefined {
  // One that has lost all its share to an equally old one was either rolled back or replaced. Its verdict tells which.
  const isOlder = (other: Variant): boolean =>
    other.arrival === variant.arrival
      ? other.growth <= variant.growth || variant.isGone
      : other.arrival < variant.arrival;
  const [replaced] = all
    .filter((other) => other !== variant && isOlder(other))
    .sort((a, b) => b.lastServed - a.lastServed || a.growth - b.growth || b.requests - a.requests);
  if (!replaced) return undefined;

  const verdict = judge(traffic, variant.name, replaced.name, asked);
  const context = { question: { ...asked, variant: variant.name, baseline: replaced.name }, traffic };
  const served = servedIn(inWindow(traffic));
  const instead = (reason: 'rolled-back' | 'stopped'): Result => ({
    ...undecided({ reason }, servicesOf(served.filter((row) => row.variant === variant.name))),
    ...context,
  });
  if (variant.isGone)
    return variant.arrival > replaced.arrival || verdict.verdict === 'worse' ? instead('rolled-back') : undefined;
  return served.some(({ minute }) => minute > traffic.last - MAX_GAP_MINUTES)
    ? { ...verdict, ...context }
    : instead('stopped');
}
