// The verdict on one variant. It picks the comparison for each environment, and takes that through the three steps.
import { uniq } from 'es-toolkit';
import { groupsOf, highest } from '../lists.js';
import {
  type Absence,
  type Criteria,
  failedOf,
  inWindow,
  ofVariants,
  only,
  type Place,
  type Question,
  servedIn,
  type Traffic,
} from '../types.js';
import type { Comparison } from './comparison.js';
import { MAX_GAP_MINUTES } from './constants.js';
import { decide, type Decision, type Doubt } from './decide.js';
import type { Estimate } from './estimate.js';
import { MEASURES } from './measures.js';
import { withoutWarmUps } from './passing.js';
import { goneAfter, stretchesOf } from './shares.js';
import { compareSides } from './side-by-side.js';
import { compareInTime } from './switch.js';
import { tableOf } from './table.js';

export type Undecided =
  | Doubt
  | Absence
  | { reason: 'overflow' | 'resets' | 'environments' | 'no-history' | 'rolled-back' }
  | { reason: 'hidden'; matcher: string }
  | { reason: 'overlaps'; flag: string };

export type Verdict = Decision<Undecided> & {
  /** Those that it speaks of. */
  services: string[];
  /** One for each measure that was examined, in each environment that it speaks of. */
  estimates: Estimate[];
  unit: Criteria['unit'];
  /** For a comparison in time: the last minute in which the baseline was served. */
  switchMinute?: number;
  /** Whether the variant is also served in other environments. */
  isOneOfSeveral?: boolean;
};

export type Result = Verdict & { question: Question; traffic: Traffic };

export const servicesOf = (rows: { place: Place }[]): string[] => uniq(rows.map(({ place }) => place.service)).sort();

export const isRolledBack = (verdict: Verdict): boolean =>
  verdict.verdict === 'undecided' && verdict.doubt.reason === 'rolled-back';

export function undecided(doubt: Undecided, services: string[]): Verdict {
  return { verdict: 'undecided', doubt, services, estimates: [], unit: 'request' };
}

/** Bad data outranks harm, and harm outranks a doubt. Each environment is judged by itself: staging clears no production. */
export function judge(traffic: Traffic, variant: string, baseline: string, criteria: Criteria): Verdict {
  const window = inWindow(traffic);
  const served = servedIn(window).filter((row) => row.variant === variant);
  const services = servicesOf(served);
  const faulty = faultIn(window, services);
  if (faulty) return faulty;

  const verdicts = groupsOf(served, ({ place }) => place.environment).map((rows) => {
    const here = only(traffic, ({ place }) => place.environment === rows[0].place.environment);
    return judgeEnvironment(here, variant, baseline, criteria, servicesOf(rows));
  });
  const doubts = verdicts.filter((one) => one.verdict === 'undecided');
  // A pipeline may go on with no proof, so any other doubt comes before that.
  const first =
    verdicts.find(({ verdict }) => verdict === 'worse') ??
    doubts.find(({ doubt }) => doubt.reason !== 'no-proof') ??
    doubts[0];
  if (first) return { ...first, isOneOfSeveral: verdicts.length > 1 };
  // The claim is that of the weakest.
  const weakest =
    verdicts.find(({ switchMinute }) => switchMinute !== undefined) ??
    verdicts.find(({ unit }) => unit === 'request') ??
    verdicts[0];
  if (!weakest) return undecided({ reason: 'not-served' }, services);
  return { ...weakest, services, estimates: verdicts.flatMap(({ estimates }) => estimates) };
}

function faultIn({ faults }: Traffic, services: string[]): Verdict | undefined {
  for (const { place, fault } of faults)
    if (fault !== 'doubled' && services.includes(place.service)) return undecided({ reason: fault }, [place.service]);
  return undefined;
}

function judgeEnvironment(
  traffic: Traffic,
  variant: string,
  baseline: string,
  criteria: Criteria,
  services: string[],
): Verdict {
  const window = inWindow(traffic);
  const served = servedIn(window);
  const [stretch, earlier] = stretchesOf(ofVariants(window, variant, baseline), variant);
  const { first = traffic.last, last = traffic.last } = stretch ?? {};
  // The first minute of a share also has requests from before it.
  const present = { after: first, minutes: last - first, isNewShare: earlier !== undefined };
  const sideBySide = verdictOf(compareSides(window, variant, baseline, criteria), present, services);
  if (sideBySide.verdict === 'worse') return sideBySide;

  const lately = served.filter(({ minute }) => minute > traffic.last - MAX_GAP_MINUTES);
  const isServed = (name: string): boolean => lately.some((row) => row.variant === name);
  // A service that is only idle still exports its open requests.
  const heard = servicesOf([...lately, ...window.open.filter(({ minute }) => minute === traffic.last)]);
  const silent = lately.length === 0 ? services : services.filter((service) => !heard.includes(service));
  if (silent.length > 0) return undecided({ reason: 'stopped' }, silent);
  if (!isServed(variant)) return undecided({ reason: 'not-served' }, services);
  const switchMinute = goneAfter(traffic, baseline);
  if (switchMinute === undefined)
    return isServed(baseline) ? sideBySide : undecided({ reason: 'no-baseline' }, services);

  const inTime = compareInTime(traffic, switchMinute, criteria.tolerance);
  if (!inTime) return { ...undecided({ reason: 'no-history' }, services), switchMinute };
  const minutes = highest(lately, ({ minute }) => minute) - switchMinute;
  return (
    faultIn(inTime.traffic, services) ?? verdictOf(inTime, { after: switchMinute, minutes, isNewShare: true }, services)
  );
}

/** The minutes at the variant's present share. */
interface Present {
  after: number;
  minutes: number;
  isNewShare: boolean;
}

function verdictOf(comparison: Comparison, present: Present, services: string[]): Verdict {
  const { byUser, switchMinute, tolerance, traffic } = comparison;
  const unitOf = (some: string[]): Verdict['unit'] => (some.every((one) => byUser.includes(one)) ? 'user' : 'request');
  const { settled, warmUntil } = withoutWarmUps(comparison);
  const minutes = Math.min(present.minutes, traffic.last - warmUntil);
  const measures = MEASURES.filter(({ name }) => !tolerance.allowed.includes(name));
  const table = tableOf(settled, measures, present.after);
  const hasTimes = traffic.ended.some(({ successSeconds, buckets }) => successSeconds > 0 && buckets.length > 0);
  const lacksTimes = !hasTimes && traffic.ended.some((row) => row.requests > failedOf(row));
  const decision = decide(table, { ...present, minutes, unit: unitOf(services), lacksTimes });

  // Of each measure, the estimate that decided, or else that of the whole.
  const decisive =
    decision.verdict === 'undecided' && 'estimate' in decision.doubt ? decision.doubt.estimate : undefined;
  const harm = decision.verdict === 'worse' ? decision.harm : undefined;
  const rows = [harm ?? decisive ?? [], table.filter(({ of }) => of === 'present')].flat();
  const estimates = measures.flatMap((measure) => rows.find((row) => row.measure === measure) ?? []);
  const named = harm ? servicesOf(harm.slice.strata) : services;
  return { ...decision, services: named, estimates, unit: unitOf(named), switchMinute };
}
