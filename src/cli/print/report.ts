// All that is shown of a verdict, in any form. It keeps none of the traffic.
import { uniq } from 'es-toolkit';
import { highest, lowest } from '../lists.js';
import { inWindow, type Matcher, only, servedIn } from '../types.js';
import { byService } from '../verdict/strata.js';
import type { Estimate } from '../verdict/estimate.js';
import { shareIn, stretchesOf } from '../verdict/shares.js';
import { type Result, servicesOf } from '../verdict/verdict.js';
import { describeDoubt } from './doubts.js';
import { type Figures, figuresOf, type Point, pointsOf } from './figures.js';
import { describeClearance, describeHarm } from './findings.js';
import { clock, iso, list, percent, plural, some } from './text.js';

/** What `--json` prints. docs/rollouts.md has each field. */
export interface Summary {
  verdict: Result['verdict'];
  reason: string | null;
  message: string;
  warnings: string[];
  flag: string;
  variant: string;
  baseline: string | null;
  services: string[];
  unit: Result['unit'];
  comparedWith: 'baseline' | 'before';
  switchedAt: string | null;
  share: number | null;
  shareChangedAt: string | null;
  since: string;
  until: string;
  minutes: number;
  tolerances: { addedErrors: number; slowdown: number; slowdownSeconds: number; allowed: string[] };
  measures: object[];
  variants: Figures[];
}

export interface Report {
  summary: Summary;
  headline: string;
  /** How it was judged, if it was. */
  method: string | undefined;
  /** The labels of each of its services. */
  places: Record<string, string>[];
  /** How many times the tolerance its clearest harm is. */
  excess: number;
  origin: number;
  until: number;
  points: { variant: Point[]; baseline: Point[] };
}

/** The reports of one scan. */
export interface Overview {
  reports: Report[];
  /** How many more flags are measured, and were neither split nor switched. */
  otherFlags?: number;
  time: number;
  /** Why `watch` has nothing newer. */
  trouble?: string;
}

export const hasFlags = ({ reports, otherFlags = 0 }: Overview): boolean => reports.length + otherFlags > 0;

export function reportOf(result: Result, origin: number, narrowing: Matcher[] = []): Report {
  const { verdict, question, services, traffic, unit, switchMinute } = result;
  const { flag, variant, baseline = null, tolerance } = question;
  const endOf = (minute: number): number => origin + 60 * minute;
  const window = inWindow(traffic);
  const isHere = ({ place }: { place: { service: string } }): boolean => services.includes(place.service);
  const served = servedIn(window).filter(isHere);
  const [present, earlier] = stretchesOf(only(window, isHere), variant);
  const changeMinute = switchMinute ?? (present && earlier ? present.first - 1 : undefined);

  const measureOf = ({ measure, base, added, low, high, tolerated, slice }: Estimate): object => ({
    name: measure.name,
    baseline: base,
    added,
    low,
    high,
    tolerated,
    part: {
      services: servicesOf(slice.strata),
      route: slice.route ?? null,
      since: iso(endOf(lowest(slice.strata, ({ minute }) => minute) - 1)),
      until: iso(endOf(highest(slice.strata, ({ minute }) => minute))),
    },
  });
  const doubled = servicesOf(window.faults.filter((one) => one.fault === 'doubled' && isHere(one)));
  const warnings = [
    doubled.length > 0 &&
      `One instance of ${list(doubled)} has series under two jobs or Services. If it is scraped twice, each request counts twice, and the verdict is less sure than it says. Pick one with --match.`,
    narrowing.length > 0 &&
      `Only the histogram has ${list(uniq(narrowing.map(({ label }) => label)))}. So hangs, rejected and degraded requests, and how much users differ, are those of the whole service.`,
  ].filter((line) => line !== false);

  const summary: Summary = {
    verdict,
    reason:
      result.verdict === 'undecided'
        ? result.doubt.reason
        : result.verdict === 'worse'
          ? result.harm.measure.name
          : null,
    message: explain(result),
    warnings,
    flag,
    variant,
    baseline,
    services,
    unit,
    comparedWith: switchMinute === undefined ? 'baseline' : 'before',
    switchedAt: switchMinute === undefined ? null : iso(endOf(switchMinute)),
    share: present ? shareIn(present) : null,
    shareChangedAt: changeMinute === undefined ? null : iso(endOf(changeMinute)),
    since: iso(endOf(traffic.first - 1)),
    until: iso(endOf(traffic.last)),
    minutes: traffic.last + 1 - traffic.first,
    tolerances: {
      addedErrors: tolerance.errors,
      slowdown: tolerance.slowdown,
      slowdownSeconds: tolerance.slowdownSeconds,
      allowed: tolerance.allowed,
    },
    measures: result.estimates.map(measureOf),
    variants: figuresOf(result),
  };
  return {
    summary,
    headline: headlineOf(result, traffic.last - (switchMinute ?? lowest(served, ({ minute }) => minute) - 1)),
    method: methodOf(result, summary),
    places: byService(served).map(([{ place }]) => place.labels),
    excess: highest(result.estimates, ({ added, tolerated }) => added / tolerated),
    origin,
    until: endOf(traffic.last),
    points: { variant: pointsOf(result, variant), baseline: pointsOf(result, question.baseline) },
  };
}

function headlineOf({ verdict, question, services, switchMinute }: Result, minutes: number): string {
  const { flag, variant, baseline } = question;
  const says = {
    fine: `${flag}: ${variant} is fine beside ${switchMinute === undefined ? baseline : 'the time before'}`,
    worse: `${flag}: ${variant} is worse than ${switchMinute === undefined ? baseline : 'before'}`,
    undecided: `${flag}=${variant}: undecided`,
  };
  if (services.length === 0) return says[verdict];
  return `${says[verdict]}, in ${some(services)}, over ${plural(Math.max(0, minutes), 'minute')}`;
}

function methodOf({ estimates, question, unit }: Result, { switchedAt, share }: Summary): string | undefined {
  if (switchedAt !== null)
    return `This is a comparison in time: ${question.baseline} was last served at about ${clock(switchedAt)}, and whatever else changed then counts too.`;
  if (estimates.length === 0) return undefined;
  const at = `at a share of ${percent(share)}`;
  if (unit === 'user') return `Judged by user, ${at}.`;
  const why = question.unit === 'request' ? '' : ' There are no cohorts, so a few unusual users can mislead it.';
  return `Judged by requests, not by user, ${at}.${why}`;
}

function explain(result: Result): string {
  if (result.verdict === 'worse') return describeHarm(result.harm, result);
  if (result.verdict === 'fine') return describeClearance(result);
  const narrow = result.isOneOfSeveral ? ' Each environment is cleared by itself: choose one with --match.' : '';
  return describeDoubt(result.doubt, result) + narrow;
}

/** A sign of harm comes before other doubts, and what is over comes last. */
const ORDER = ['worse', 'few-users', 'users-differ', 'leaning', 'overlaps', 'undecided', 'fine', 'rolled-back'];

export function worstFirst(a: Report, b: Report): number {
  const rankOf = ({ summary: { verdict, reason } }: Report): number =>
    ORDER.indexOf(ORDER.includes(String(reason)) ? String(reason) : verdict);
  return rankOf(a) - rankOf(b) || (a.excess === b.excess ? 0 : b.excess - a.excess);
}
