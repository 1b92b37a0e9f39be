// All that is shown of a verdict, in any form. It keeps none of the traffic.
import { uniq } from 'es-toolkit';
import { groupsOf, highest, lowest } from '../lists.js';
import { inServices, inWindow, type Limit, type Matcher, servedIn, servicesOf } from '../types.js';
import { type Advice, adviceOf, ALL_REASONS, type Finding } from '../verdict/findings.js';
import type { Gap } from '../verdict/gaps.js';
import { isRise, shareIn, stepsOf, stretchesOf } from '../verdict/shares.js';
import type { Result } from '../verdict/verdict.js';
import { widestGaps } from './evidence.js';
import { type Figures, figuresOf, type Point, pointsOf, type Span } from './figures.js';
import { wordsFor } from './reasons.js';
import { clock, iso, list, percent, plural, some } from './text.js';
import { isZipkin, linkTo, searchOf } from './traces.js';

/** What `--json` prints. docs/verdicts.md has each field. */
export interface Summary {
  verdict: 'fine' | 'worse' | 'undecided';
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
  unit: 'user' | 'request';
  comparedWith: 'baseline' | 'before';
  switchedAt: string | null;
  share: number | null;
  shareChangedAt: string | null;
  since: string;
  until: string;
  minutes: number;
  tolerances: { addedErrors: number; slowdown: number; slowdownSeconds: number; allowed: string[]; amounts: Limit[] };
  measures: object[];
  variants: Figures[];
}

export interface Report {
  summary: Summary;
  finding: Omit<Finding, 'gap'>;
  headline: string;
  /** The end of the headline: where, and since when. */
  scope: string;
  /** The message, without its advice and the options of the command. */
  text: string;
  /** What the link to the traces finds. */
  evidence: string;
  /** Whether its counts cannot be read or trusted, or have stopped coming. */
  isNotJudged?: boolean;
  /** How it was judged, if it was. */
  method: string | undefined;
  /** The figures of the requests that the message speaks of. */
  table: { caption: string; rows: Figures[]; isInTime: boolean };
  /** The labels of each of its services. */
  places: Record<string, string>[];
  /** How many times the tolerance its gap is, if it has one. */
  excess: number | undefined;
  hasRisen: boolean;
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

export const ADVICE: Record<Advice, string> = {
  'go-on': 'Go on.',
  wait: 'Wait.',
  hold: 'Hold.',
  'roll-back': 'Roll it back.',
};

export function reportOf(result: Result, origin: number, narrowing: Matcher[] = [], traces?: URL): Report {
  const { question, findings, trials, harmAfter } = result;
  const { flag, variant, baseline = null, tolerance } = question;
  const [{ gap, ...finding }] = findings;
  const { reason } = finding;
  const advice = adviceOf(finding, question.accepted);
  const verdict = reason === 'worse' || reason === 'fine' ? reason : 'undecided';
  const timeAt = (minute: number | undefined): string | null =>
    minute === undefined ? null : iso(origin + 60 * minute);
  const clockAt = (minute: number): string => clock(iso(origin + 60 * minute));

  // A stop speaks of the services that have its cause, and an answer that finds no harm of all.
  const isOfAll = advice === 'go-on' || reason === 'no-proof';
  const alike = findings.filter((one) => isOfAll || (one.reason === reason && one.gap?.measure === gap?.measure));
  const services =
    finding.service === undefined
      ? servicesOf(inWindow(result.traffic).ended)
      : uniq(alike.flatMap((one) => one.service ?? [])).sort();
  const traffic = inServices(result.traffic, ...services);
  const window = inWindow(traffic);
  const served = servedIn(window);
  const own = services.flatMap((service) => trials.get(service) ?? []);
  const isBetweenSides = gap !== undefined && gap.comparison.step === undefined;
  const switchMinute = isBetweenSides ? undefined : own.find(({ switched }) => switched)?.switched?.step;
  const stretches = stretchesOf(window, variant);
  // A variant that was rolled back is shown with the share that it had.
  const present = stretches.findLast(({ first }) => reason !== 'rolled-back' || first < Number(finding.minute));

  const minutesOf = ({ strata }: Gap): Span => ({
    first: lowest(strata, (one) => one.minute),
    last: highest(strata, (one) => one.minute),
  });
  const decisive = gap ? [{ ...gap, service: finding.service ?? '' }] : [];
  const measures = [...decisive, ...widestGaps(result, services).filter(({ measure }) => measure !== gap?.measure)].map(
    (one) => ({
      name: one.measure.name,
      baseline: Math.abs(one.base),
      added: one.added,
      ...one.byUsers,
      tolerated: one.tolerated,
      part: {
        services: [one.service],
        route: one.route ?? null,
        since: timeAt(minutesOf(one).first - 1),
        until: timeAt(minutesOf(one).last),
      },
    }),
  );
  const doubled = servicesOf(window.faults.filter(({ fault }) => fault === 'doubled'));
  const warnings = [
    doubled.length > 0 &&
      `One instance of ${list(doubled)} has series under two jobs or Services. If it is scraped twice, each request counts twice, and the verdict is less sure than it says. Pick one with --match.`,
    narrowing.length > 0 &&
      `Requests that lack ${list(uniq(narrowing.map(({ label }) => label)), 'or')} are left out, as unsampled ones are if a span processor adds it. Hangs, amounts and how much users differ are those of the whole service.`,
  ].filter((line) => line !== false);

  const [text, hint] = wordsFor(result, clockAt);
  const search = searchOf(result, origin);
  const whole: Span =
    switchMinute === undefined
      ? { first: traffic.first, last: traffic.last }
      : { first: switchMinute + 1, last: traffic.last, step: switchMinute };
  const summary: Summary = {
    verdict,
    reason: verdict === 'undecided' ? reason : (gap?.measure.name ?? null),
    advice,
    message: [ADVICE[advice], text, hint].filter(Boolean).join(' '),
    harmSince: timeAt(harmAfter),
    traces: traces && search ? linkTo(traces, search) : null,
    warnings,
    flag,
    variant: variant || null,
    baseline,
    services,
    unit: switchMinute === undefined && own.length > 0 && own.every(({ sides }) => sides.isByUser) ? 'user' : 'request',
    comparedWith: switchMinute === undefined ? 'baseline' : 'before',
    switchedAt: timeAt(switchMinute),
    share: present ? shareIn(reason === 'rolled-back' ? (stretches.at(-1) ?? present) : present) : null,
    shareChangedAt: timeAt(switchMinute ?? (stretches.length > 1 ? Number(stretches.at(-1)?.first) - 1 : undefined)),
    since: iso(origin + 60 * (traffic.first - 1)),
    until: iso(origin + 60 * traffic.last),
    minutes: traffic.last + 1 - traffic.first,
    tolerances: {
      addedErrors: tolerance.errors,
      slowdown: tolerance.slowdown,
      slowdownSeconds: tolerance.slowdownSeconds,
      allowed: tolerance.allowed,
      amounts: tolerance.amounts,
    },
    measures,
    variants: figuresOf(traffic, question, whole),
  };

  const ownFirst = Math.max(
    whole.first,
    lowest(served, (row) => (row.variant === variant ? row.minute : Infinity)),
  );
  const step = gap?.comparison.step ?? switchMinute;
  const isOfGap = gap && reason !== 'too-little';
  const span = isOfGap
    ? { ...minutesOf(gap), route: gap.route, step }
    : { ...whole, first: ownFirst > whole.last ? whole.first : ownFirst };
  const place = isOfGap ? [services.length > 1 && `in ${finding.service}`, gap.route && `on ${gap.route}`] : [];
  const caption = [`From ${clockAt(span.first - 1).replace(' UTC', '')} to ${clockAt(span.last)}`, ...place]
    .filter(Boolean)
    .join(', ');
  const rows = figuresOf(isOfGap ? inServices(traffic, finding.service ?? '') : traffic, question, span);
  const scope = scopeOf(summary, traffic.last + 1 - ownFirst);
  const plotted = switchMinute === undefined ? window : traffic;
  return {
    summary,
    finding,
    headline: headlineOf(summary) + scope,
    scope,
    text,
    evidence: `Its ${search?.onlyFailed ? 'failed ' : search?.minSeconds && traces && isZipkin(traces) ? 'slow ' : ''}requests`,
    method: methodOf(summary, question.unit, present && shareIn(present)),
    table: { caption, rows, isInTime: step !== undefined },
    places: groupsOf(served, ({ place }) => place.service).map(([{ place }]) => place.labels),
    excess: gap && gap.added / gap.tolerated,
    hasRisen: switchMinute !== undefined || stepsOf(stretches).some(isRise),
    origin,
    until: origin + 60 * traffic.last,
    points: { variant: pointsOf(plotted, variant), baseline: pointsOf(plotted, question.baseline) },
  };
}

function headlineOf({ verdict, reason, flag, variant, baseline, switchedAt }: Summary): string {
  if (verdict === 'fine')
    return `${flag}: ${variant} is fine beside ${switchedAt === null ? baseline : 'the time before'}`;
  if (verdict === 'worse') return `${flag}: ${variant} is worse than ${switchedAt === null ? baseline : 'before'}`;
  const state = reason === 'rolled-back' ? 'rolled back' : reason === 'no-proof' ? 'no harm found' : verdict;
  return `${flag}${variant === null ? '' : `=${variant}`}: ${state}`;
}

/** @param minutes since the variant was first served in the window */
function scopeOf({ reason, services, harmSince }: Summary, minutes: number): string {
  if (services.length === 0) return '';
  const where = `, in ${some(services)}`;
  if (harmSince) return `${where}, ${reason === 'rolled-back' ? 'worse from' : 'since'} ${clock(harmSince)}`;
  return minutes > 0 && reason !== 'rolled-back' ? `${where}, over ${plural(minutes, 'minute')}` : where;
}

function methodOf(
  { switchedAt, baseline, measures, unit }: Summary,
  asked: Summary['unit'],
  share: number | undefined,
): string | undefined {
  if (switchedAt !== null)
    return `This is a comparison in time: ${baseline} was last served at about ${clock(switchedAt)}, and whatever else changed then counts too.`;
  if (measures.length === 0) return undefined;
  const at = `at a share of ${percent(share ?? null)}`;
  if (unit === 'user') return `Judged by user, ${at}.`;
  return `Judged by requests, not by user, ${at}.${asked === 'request' ? '' : ' There are no cohorts, so a few unusual users can mislead it.'}`;
}

export function worstFirst(a: Report, b: Report): number {
  const rankOf = ({ finding }: Report): number =>
    finding.reason === 'rolled-back' ? 0.5 : ALL_REASONS.indexOf(finding.reason);
  return rankOf(a) - rankOf(b) || (b.excess ?? 0) - (a.excess ?? 0) || 0;
}
