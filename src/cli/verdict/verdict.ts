// The verdict on one variant. It picks a comparison for each group of services, and takes that through the three steps.
import { uniq } from 'es-toolkit';
import { groupsOf, highest, lowest } from '../lists.js';
import { failedOf, inWindow, ofVariants, only, servedIn } from '../types.js';
import type { Absence, Criteria, Place, Question, Traffic } from '../types.js';
import type { Comparison } from './comparison.js';
import { BEFORE_MINUTES, MAX_GAP_MINUTES } from './constants.js';
import { decide, type Decision, type Doubt, type Facts } from './decide.js';
import type { Estimate } from './estimate.js';
import { MEASURES } from './measures.js';
import { goneAfter, stretchesOf } from './shares.js';
import { compareSides } from './side-by-side.js';
import { compareInTime } from './switch.js';
import { tableOf, type TableRow } from './table.js';
import { withoutWarmUps } from './warm-up.js';

export type Undecided =
  | Doubt
  | Absence
  | { reason: 'overflow' | 'resets' | 'environments' | 'no-history' }
  | { reason: 'unreadable'; words: string }
  | { reason: 'hidden'; matcher: string }
  | { reason: 'overlaps'; flag: string }
  | { reason: 'unchanged'; estimate: Estimate; excuse?: string }
  | { reason: 'rolled-back'; minute: number; estimate?: Estimate; hasRecovered?: boolean };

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
  /** What it was decided from. */
  basis?: { comparison: Comparison; table: TableRow[]; facts: Facts };
};

/** `harmAfter` is the last minute before the harm, if that is known. */
export type Result = Verdict & { question: Question; traffic: Traffic; harmAfter?: number };

export const servicesOf = (rows: { place: Place }[]): string[] => uniq(rows.map(({ place }) => place.service)).sort();

export function undecided(doubt: Undecided, services: string[]): Verdict {
  return { verdict: 'undecided', doubt, services, estimates: [], unit: 'request' };
}

/** Bad data outranks harm, and harm outranks a doubt. Each environment is judged by itself: staging clears no production. */
export function judge(traffic: Traffic, variant: string, baseline: string, criteria: Criteria): Verdict {
  const window = inWindow(traffic);
  const served = servedIn(window);
  const places = groupsOf(
    served.filter((row) => row.variant === variant),
    ({ place }) => place.service,
  ).map(([row]) => row);
  const services = servicesOf(places);
  const faulty = faultIn(window, services);
  if (faulty) return faulty;

  // Nor does a service in which the flag is split clear one in which it was switched.
  const isSplit = ({ service }: Place): boolean => {
    const here = only(window, ({ place }) => place.service === service);
    return servedIn(here).some((row) => row.variant === baseline) && goneAfter(here, baseline) === undefined;
  };
  const verdicts = groupsOf(places, ({ place }) => `${isSplit(place)} ${place.environment}`).map((group) => {
    const own = servicesOf(group);
    return judgeTogether(
      only(traffic, ({ place }) => own.includes(place.service)),
      variant,
      baseline,
      criteria,
      own,
    );
  });
  // A pipeline may go on with no proof, so any other doubt comes before that.
  const doubts = verdicts.filter((one) => one.verdict === 'undecided');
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

function judgeTogether(
  traffic: Traffic,
  variant: string,
  baseline: string,
  criteria: Criteria,
  services: string[],
): Verdict {
  const window = inWindow(traffic);
  const [{ first = 0, last = 0 } = {}, earlier] = stretchesOf(ofVariants(window, variant, baseline), variant);
  // The first minute of a share also has requests from before it.
  const sideBySide = verdictOf(
    compareSides(window, variant, baseline, criteria),
    services,
    first,
    last,
    earlier !== undefined,
  );
  if (sideBySide.verdict === 'worse') return sideBySide;

  const lately = servedIn(window).filter(({ minute }) => minute > traffic.last - MAX_GAP_MINUTES);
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
  if (switchMinute - lowest(inTime.traffic.ended, ({ minute }) => minute) < BEFORE_MINUTES.least)
    return { ...undecided({ reason: 'no-history' }, services), switchMinute };
  const until = highest(lately, ({ minute }) => minute);
  return faultIn(inTime.traffic, services) ?? verdictOf(inTime, services, switchMinute, until, true);
}

/** The variant has had its present share after the minute `after`, and up to `until`. */
function verdictOf(all: Comparison, services: string[], after: number, until: number, isNewShare: boolean): Verdict {
  const { byUser, switchMinute, tolerance, traffic } = all;
  const { comparison, warmUntil } = withoutWarmUps(all);
  const table = tableOf(
    comparison,
    MEASURES.filter(({ name }) => !tolerance.allowed.includes(name)),
    after,
  );
  const hasTimes = traffic.ended.some(({ successSeconds, buckets }) => successSeconds > 0 && buckets.length > 0);
  const facts: Facts = {
    unit: services.every((service) => byUser.includes(service)) ? 'user' : 'request',
    minutes: until - Math.max(after, warmUntil),
    isNewShare,
    lacksTimes: !hasTimes && traffic.ended.some((row) => row.requests > failedOf(row)),
  };
  const basis = { comparison, table, facts };
  return withDecision({ services, estimates: [], unit: facts.unit, switchMinute, basis }, decide(table, facts));
}

/** Shows of each measure the estimate that decided, or else that of the whole. Harm names only the services that have it. */
export function withDecision<Rest extends Omit<Verdict, 'verdict'>>(
  rest: Rest,
  decision: Decision<Undecided>,
): Rest & Verdict {
  const { table = [], comparison } = rest.basis ?? {};
  const harm = decision.verdict === 'worse' ? decision.harm : undefined;
  const doubt = decision.verdict === 'undecided' ? decision.doubt : undefined;
  const decisive = harm ?? (doubt && 'estimate' in doubt ? doubt.estimate : undefined);
  const rows = [decisive ?? [], table.filter(({ of }) => of === 'present')].flat();
  const estimates = MEASURES.flatMap((measure) => rows.find((row) => row.measure === measure) ?? []);
  if (!harm) return { ...rest, ...decision, estimates };

  const own = table.filter(
    ({ of, slice, measure, low }) => of === 'window' && slice.service && measure === harm.measure && low > 0,
  );
  const services = servicesOf(
    (harm.slice.service || own.length === 0 ? [harm] : own).flatMap(({ slice }) => slice.strata),
  );
  const unit = services.every((service) => comparison?.byUser.includes(service)) ? 'user' : 'request';
  return { ...rest, ...decision, estimates, services, unit };
}
