// Seeded traffic as the command would read it from a backend, and its verdict after each minute.
import { judge } from '../../src/cli/verdict/verdict.js';
import { BOUNDS } from '../simulator/exports.js';
import { traffic } from '../simulator/traffic.js';

const REPLICAS = 2;
export const USUAL = { errors: 0.01, slowdown: 0.15 };

/**
 * Yields the rows of each minute. Beside those of `traffic`, a scenario may have:
 *
 * - `exportSeconds`, and `restartMinutes`, after which each replica is replaced;
 * - `relabel(request)`, which gives another `variant` or `route` to export;
 * - `stopsAt`, the minute from which nothing is exported.
 */
function* minutesOf(scenario, seed, environment) {
  const { minutes, exportSeconds = 60, restartMinutes = Infinity, relabel = () => ({}), stopsAt = Infinity } = scenario;
  const place = { service: `shop (${environment})`, environment };
  const phase = (seed * 37) % exportSeconds;
  const exportedIn = (seconds) =>
    Math.ceil((Math.ceil((seconds - phase) / exportSeconds) * exportSeconds + phase) / 60);
  const ended = Array.from({ length: minutes + 1 }, () => new Map());
  /** By variant and replica, the open requests at the end of each minute. */
  const open = Object.fromEntries(
    ['new', 'old'].map((variant) => [variant, Array.from({ length: REPLICAS }, () => Array(minutes + 1).fill(0))]),
  );

  function add(request, replica) {
    const { at, failed, seconds, flags } = request;
    const { variant = flags[0][1], route = request.route } = relabel(request) || {};
    const lifetimes = Math.ceil(at / 60 / restartMinutes + replica / REPLICAS) - replica / REPLICAS;
    const minute = seconds === Infinity ? Infinity : exportedIn(at + seconds);
    const leaves = Math.min(minute, restartMinutes === Infinity ? Infinity : lifetimes * restartMinutes, minutes + 1);
    for (let each = exportedIn(at); each < leaves; each++) open[flags[0][1]][replica][each]++;
    if (minute > minutes) return;

    const id = variant + route;
    if (!ended[minute].has(id)) {
      const buckets = [...BOUNDS, Infinity].map((to, index) => ({ from: BOUNDS[index - 1] ?? 0, to, count: 0 }));
      ended[minute].set(id, {
        ...place,
        route,
        variant,
        minute,
        requests: 0,
        failures: new Map(),
        successSeconds: 0,
        failureSeconds: 0,
        buckets,
      });
    }
    const row = ended[minute].get(id);
    row.requests++;
    row[failed ? 'failureSeconds' : 'successSeconds'] += seconds;
    if (failed) row.failures.set('500', (row.failures.get('500') ?? 0) + 1);
    else row.buckets.find(({ to }) => seconds <= to).count++;
  }

  function rowsOf(minute) {
    if (minute > stopsAt) return { ended: [], open: [] };
    const total = (variant, amountOf) => open[variant].reduce((sum, counts) => sum + amountOf(counts), 0);
    return {
      ended: [...ended[minute].values()].map((row) => ({ ...row, buckets: row.buckets.filter(({ count }) => count) })),
      open: ['new', 'old'].map((variant) => ({
        ...place,
        variant,
        minute,
        count: total(variant, (counts) => counts[minute]),
        growth: total(variant, (counts) => Math.max(0, counts[minute] - (counts[minute - 2] ?? 0))),
      })),
    };
  }

  let minute = 1;
  let turn = 0;
  for (const request of traffic({ otherFlags: [], ...scenario }, seed)) {
    while (request.at >= 60 * minute) yield rowsOf(minute++);
    add(request, turn++ % REPLICAS);
  }
  while (minute <= minutes) yield rowsOf(minute++);
}

/** Yields the result of asking after each minute. `staging` is the scenario of a second environment, and `since` the window's start. */
export function* resultsOf({ staging, tolerance = USUAL, faults = [], minutes = 60, since = 0, ...scenario }, seed) {
  const sources = [minutesOf({ minutes, ...scenario }, seed, 'production')];
  if (staging) sources.push(minutesOf({ minutes, ...staging }, seed + 1000, 'staging'));
  const read = { minutes: 0, ended: [], open: [], faults };
  while (read.minutes++ < minutes) {
    for (const { ended, open } of sources.map((source) => source.next().value)) {
      if (read.minutes <= since) continue;
      read.ended.push(...ended);
      read.open.push(...open);
    }
    const question = { flag: 'checkout', variant: 'new', baseline: 'old', tolerance };
    yield { ...judge(read, 'new', 'old', tolerance), question, traffic: { ...read } };
  }
}

/** The minute at which each verdict is first given. The run ends with the verdict `until`. */
export function firstMinutes(scenario, seed, until = 'worse') {
  const first = { fine: Infinity, worse: Infinity };
  for (const { verdict, traffic } of resultsOf(scenario, seed)) {
    if (verdict in first) first[verdict] = Math.min(first[verdict], traffic.minutes);
    if (verdict === until) break;
  }
  return first;
}

export const seeds = (length) => Array.from({ length }, (_, index) => index + 1);

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
