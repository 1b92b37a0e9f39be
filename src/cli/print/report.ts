// All that is shown of a verdict, in any form. It keeps none of the traffic.
import { uniq } from 'es-toolkit';
import { ABORTED } from '../../names.js';
import { highest, lowest } from '../lists.js';
import { inWindow, type Matcher, only, servedIn } from '../types.js';
import { byService } from '../verdict/strata.js';
import type { Estimate } from '../verdict/estimate.js';
import { ERRORS } from '../verdict/measures.js';
import { shareIn, stretchesOf } from '../verdict/shares.js';
import { quantile } from '../verdict/times.js';
import { type Result, servicesOf } from '../verdict/verdict.js';
import { type Advice, type Explanation, explainDoubt } from './doubts.js';
import { type Figures, figuresOf, type Point, pointsOf } from './figures.js';
import { describeClearance, describeHarm, failureTypeOf, routeOf, wordsOf } from './findings.js';
import { clock, iso, list, percent, plural, some } from './text.js';
import { linkTo, type Search } from './traces.js';

/** What `--json` prints. docs/rollouts.md has each field. */
export interface Summary {
  verdict: Result['verdict'];
  reason: string | null;
  advice: Advice;
  message: string;
  harmSince: string | null;
  traces: string | null;
  warnings: string[];
  flag: string;
  variant: string | null;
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
  /** The message, without the options of the command. */
  plainMessage: string;
  /** What the link to the traces finds. */
  evidence: string;
  /** Whether its counts cannot be read or trusted, or have stopped coming. */
  isNotJudged?: boolean;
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
  /** Whether no flag has new data. */
  isSilent?: boolean;
  /** Why there is nothing newer. */
  trouble?: string;
}

export const hasFlags = ({ reports, otherFlags = 0 }: Overview): boolean => reports.length + otherFlags > 0;

export function reportOf(result: Result, origin: number, narrowing: Matcher[] = [], traces?: URL): Report {
  const { verdict, question, services, traffic, unit, switchMinute, harmAfter } = result;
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

  const harmSince = harmAfter === undefined ? null : iso(endOf(harmAfter));
  const { advice, text, hint } = explain(result, (minute) => iso(endOf(minute)));
  const plainMessage = `${ADVICE[advice]} ${text}`;
  const search = searchOf(result, endOf);

  const summary: Summary = {
    verdict,
    reason:
      result.verdict === 'undecided'
        ? result.doubt.reason
        : result.verdict === 'worse'
          ? result.harm.measure.name
          : null,
    advice,
    message: hint ? `${plainMessage} ${hint}` : plainMessage,
    harmSince,
    traces: traces && search ? linkTo(traces, search) : null,
    warnings,
    flag,
    variant: variant || null,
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
    headline: headlineOf(
      result,
      harmSince,
      traffic.last - (switchMinute ?? lowest(served, ({ minute }) => minute) - 1),
    ),
    plainMessage,
    evidence: `Its ${search?.onlyFailed ? 'failed ' : search?.minSeconds ? 'slow ' : ''}requests`,
    method: methodOf(result, summary),
    places: byService(served).map(([{ place }]) => place.labels),
    excess: highest(result.estimates, ({ added, tolerated }) => added / tolerated),
    origin,
    until: endOf(traffic.last),
    points: { variant: pointsOf(result, variant), baseline: pointsOf(result, question.baseline) },
  };
}

function headlineOf(result: Result, harmSince: string | null, minutes: number): string {
  const { verdict, question, services, switchMinute } = result;
  const isRolledBack = result.verdict === 'undecided' && result.doubt.reason === 'rolled-back';
  const { flag, variant, baseline } = question;
  const says = {
    fine: `${flag}: ${variant} is fine beside ${switchMinute === undefined ? baseline : 'the time before'}`,
    worse: `${flag}: ${variant} is worse than ${switchMinute === undefined ? baseline : 'before'}`,
    undecided: `${flag}${variant && `=${variant}`}: ${isRolledBack ? 'rolled back' : 'undecided'}`,
  };
  if (services.length === 0) return says[verdict];
  const when = harmSince
    ? `${isRolledBack ? 'worse from' : 'since'} ${clock(harmSince)}`
    : `over ${plural(Math.max(0, minutes), 'minute')}`;
  return `${says[verdict]}, in ${some(services)}, ${when}`;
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

const ADVICE: Record<Advice, string> = {
  'go-on': 'Go on.',
  wait: 'Wait.',
  hold: 'Hold.',
  'roll-back': 'Roll it back.',
};

function explain(result: Result, endOf: (minute: number) => string): Explanation {
  if (result.verdict === 'fine') return { advice: 'go-on', text: describeClearance(result) };
  if (result.verdict === 'worse') {
    const { measure } = result.harm;
    const hint = measure.isAllowable ? `If that is meant, pass ${wordsOf(measure).option}.` : undefined;
    return { advice: 'roll-back', text: describeHarm(result.harm, result), hint };
  }
  const explanation = explainDoubt(result.doubt, result, endOf);
  const narrow = result.isOneOfSeveral && 'Each environment is cleared by itself: choose one with --match.';
  return { ...explanation, hint: [explanation.hint, narrow].filter(Boolean).join(' ') };
}

/** The variant's requests: where something stands against it, those that show that. */
function searchOf(result: Result, endOf: (minute: number) => number): Search | undefined {
  const { question, traffic, services, harmAfter } = result;
  const { place } = servedIn(traffic).find((row) => row.place.service === services[0]) ?? {};
  const doubt = result.verdict === 'undecided' && 'estimate' in result.doubt ? result.doubt.estimate : undefined;
  const gap = result.verdict === 'worse' ? result.harm : doubt;
  const main = gap && routeOf(gap);
  const failureType = gap && failureTypeOf(gap, result);
  const usual = traffic.ended.filter(
    (row) =>
      row.variant === question.baseline &&
      row.place.service === services[0] &&
      (!main || !row.route || row.route === main.route),
  );
  return (
    place && {
      place,
      flag: question.flag,
      variant: question.variant,
      route: main?.route,
      since: endOf(Math.max(harmAfter ?? -Infinity, traffic.first - 1)),
      until: endOf(traffic.last + 1),
      // The span of a request that was aborted shows no failure.
      onlyFailed: gap?.measure === ERRORS && failureType !== ABORTED,
      failureType,
      minSeconds: gap?.measure.mayPass
        ? quantile(
            0.95,
            usual.flatMap(({ buckets }) => buckets),
          )?.guess
        : undefined,
    }
  );
}

/** A sign of harm comes before other doubts, and what may go on comes last. */
const ORDER = [
  'worse',
  'few-users',
  'users-differ',
  'leaning',
  'overlaps',
  'rolled-back',
  'undecided',
  'unchanged',
  'no-proof',
  'fine',
];

export function worstFirst(a: Report, b: Report): number {
  const rankOf = ({ summary: { verdict, reason } }: Report): number =>
    ORDER.indexOf(ORDER.includes(String(reason)) ? String(reason) : verdict);
  // Of those that may go on, the smaller share is mostly the newer variant.
  const weightOf = ({ summary, excess }: Report): number =>
    summary.advice === 'go-on' ? -Number(summary.share) : excess;
  return rankOf(a) - rankOf(b) || (weightOf(a) === weightOf(b) ? 0 : weightOf(b) - weightOf(a));
}
