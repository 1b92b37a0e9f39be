// Small traffic that is made by hand, with no chance in it.
import { judge } from '../../src/cli/verdict/verdict.js';
import { BOUNDS } from '../simulator/traffic.js';

export const USUAL = { errors: 0.01, slowdown: 0.15, slowdownSeconds: 0.001, allowed: [] };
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
  const traffic = { first, last, ended: [], open: [], cohorts: [], faults: [] };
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
      traffic.ended.push({
        ...row,
        route,
        requests,
        failures: [{ type: '500', count: failed }],
        successSeconds,
        buckets,
      });
      const { cohorts = COHORTS } = entry;
      const all = { ok: requests - failed - rejected - degraded, failed, rejected, degraded, successSeconds };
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

export function judged(traffic, { unit = 'user', flags = 1, ...tolerance } = {}) {
  const question = {
    flag: 'checkout',
    variant: 'new',
    baseline: 'old',
    unit,
    flags,
    tolerance: { ...USUAL, ...tolerance },
  };
  return { ...judge(traffic, 'new', 'old', question), question, traffic };
}

/** Such as `fine`, `worse: errors` or `too-little`. */
export const wordOf = ({ verdict, harm, doubt }) =>
  verdict === 'worse' ? `worse: ${harm.measure.name}` : (doubt?.reason ?? verdict);

export const says = (traffic, criteria?) => wordOf(judged(traffic, criteria));

export const estimateOf = (name, result) => result.estimates.find(({ measure }) => measure.name === name);

/** One service's last day as the command reads it: the minutes before the window come in blocks of ten. */
export function dayOf(traffic, place) {
  const until = traffic.first - 1;
  const first = until - 24 * 60;
  const blockOf = (minute) => (minute > until ? minute : until - 10 * Math.floor((until - minute) / 10));
  const inBlocks = (rows) =>
    rows
      .filter((row) => row.place.service === place.service && row.minute > first - 10)
      .map((row) => {
        const minute = blockOf(row.minute);
        return { ...row, minute, ...('count' in row && minute !== row.minute && { count: 0 }) };
      });
  const [ended, open, cohorts] = [traffic.ended, traffic.open, traffic.cohorts].map(inBlocks);
  return { ...traffic, first, ended, open, cohorts };
}

export async function listOf(generator) {
  const all = [];
  for await (const item of generator) all.push(item);
  return all;
}
