// Small traffic that is made by hand, with no chance in it.
import { blame } from '../../src/cli/blame/blame.js';
import { reportOf } from '../../src/cli/print/report.js';
import { only } from '../../src/cli/types.js';
import { judge } from '../../src/cli/verdict/verdict.js';
import { BOUNDS } from '../simulator/traffic.js';

export const USUAL = { errors: 0.01, slowdown: 0.15, slowdownSeconds: 0.001, allowed: [], amounts: [] };
const COHORTS = Array.from({ length: 8 }, (_, cohort) => cohort);

export const placeOf = (name = 'shop', environment = '') => ({
  service: name + environment,
  environment,
  labels: { job: name },
});

function rangeOf(seconds) {
  const index = BOUNDS.filter((bound) => bound < seconds).length;
  return { from: BOUNDS[index - 1] ?? 0, to: BOUNDS[index] ?? Infinity };
}

/**
 * `entriesIn(minute)` gives what the variants did. An entry has a `variant`, and may have `requests` (600), `failed`,
 * `rejected`, `degraded`, `ms` (40), `route`, `service`, `environment`, `open` and `growth`. `ms` can also give the count of
 * each time. Its requests are spread evenly over its `cohorts`: by default 8, or `['']` if they have no targeting key.
 */
export function made(last, entriesIn, first = 1) {
  const traffic = { first, last, ended: [], times: [], open: [], cohorts: [], amounts: [], faults: [] };
  for (let minute = Math.min(1, first); minute <= last; minute++) {
    for (const entry of entriesIn(minute).filter(Boolean)) {
      const { variant, requests = 600, failed = 0, rejected = 0, degraded = 0, ms = 40, route = '' } = entry;
      const row = { place: placeOf(entry.service, entry.environment), variant, minute };
      if ('open' in entry) traffic.open.push({ ...row, count: entry.open, growth: entry.growth ?? 0 });
      if (requests === 0) continue;
      const times = Object.entries(typeof ms === 'number' ? { [ms]: requests - failed } : ms).filter(
        ([, count]) => count,
      );
      const successSeconds = times.reduce((total, [one, count]) => total + (one * count) / 1000, 0);
      const buckets = times.map(([one, count]) => ({ range: rangeOf(one / 1000), count }));
      const all = { requests, failed, rejected, degraded, successSeconds };
      traffic.ended.push({ ...row, ...all, route, failures: [{ type: '500', count: failed }], hasOutcomes: true });
      traffic.times.push({ ...row, buckets });
      const { cohorts = COHORTS } = entry;
      const each = Object.fromEntries(Object.entries(all).map(([name, amount]) => [name, amount / cohorts.length]));
      traffic.cohorts.push(...cohorts.map((cohort) => ({ ...row, cohort: String(cohort), ...each })));
    }
  }
  return traffic;
}

export const OLD = { variant: 'old' };
export const NEW = { variant: 'new' };

/** Both sides are as `usual`, and the variant differs by `change`. Either may be a function of the minute. */
export const split = (minutes, change = {}, usual = {}) =>
  made(minutes, (minute) => {
    const [own, both] = [change, usual].map((one) => (one.call ? one(minute) : one));
    return [
      { ...OLD, ...both },
      { ...NEW, ...both, ...own },
    ];
  });

/** `at(minute)` counts from the switch. The window begins after it. */
export const switched = (after, at = () => ({}), before = 45) => ({
  ...made(before + after, (minute) => [{ ...(minute > before ? NEW : OLD), ...at(minute - before) }]),
  first: before + 1,
});

export function questionOf({ unit = 'user', flags = 1, accepted = [], ...tolerance } = {}) {
  return {
    flag: 'checkout',
    variant: 'new',
    baseline: 'old',
    unit,
    flags,
    accepted,
    tolerance: { ...USUAL, ...tolerance },
  };
}

export const judged = (traffic, criteria?) => judge(traffic, questionOf(criteria));

/** As `check` judges it: with the flag's past. */
export const checked = (traffic, criteria?) => blame(traffic, questionOf(criteria), pastOf(traffic), true);

/** Such as `fine`, `worse: errors` or `too-little`. */
export const wordOf = ({ findings: [{ reason, gap }] }) => (reason === 'worse' ? `worse: ${gap.measure.name}` : reason);

export const says = (traffic, criteria?) => wordOf(judged(traffic, criteria));

export const summaryOf = (traffic, criteria?) => reportOf(judged(traffic, criteria), 0).summary;

/** The gap of the worst finding. */
export const gapIn = (traffic, criteria?) => judged(traffic, criteria).findings[0].gap;

/** The gap of a measure at the present share, in the first service. */
export const presentOf = (name, { trials }) =>
  [...trials.values()][0].present.find(({ measure }) => measure.name === name);

/** A flag's past as the command reads it: the day's minutes before the window come in blocks of ten. */
export function pastOf(traffic, hasOlderFlags = false) {
  const until = traffic.first - 1;
  const first = until - 24 * 60;
  const blockOf = (minute) => (minute > until ? minute : until - 10 * Math.floor((until - minute) / 10));
  async function dayOf(place) {
    const inBlocks = (rows) =>
      rows
        .filter((row) => row.place.service === place.service && row.minute > first - 10)
        .map((row) => {
          const minute = blockOf(row.minute);
          return { ...row, minute, ...('count' in row && minute !== row.minute && { count: 0 }) };
        });
    const kinds = ['ended', 'times', 'open', 'cohorts', 'amounts'].map((kind) => [kind, inBlocks(traffic[kind])]);
    return { ...traffic, ...Object.fromEntries(kinds), first, hasOlderFlags };
  }
  const around = async (at) => only(traffic, ({ minute }) => minute > at - 70 && minute <= at + 20);
  return { dayOf, around };
}

export async function listOf(generator) {
  const all = [];
  for await (const item of generator) all.push(item);
  return all;
}
