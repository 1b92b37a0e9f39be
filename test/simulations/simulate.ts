// Seeded traffic as the command would read it from a backend, and its verdict after each minute.
import { only } from '../../src/cli/types.js';
import { blame } from '../../src/cli/blame/blame.js';
import { judgeFlags } from '../../src/cli/blame/flags.js';
import { adviceOf } from '../../src/cli/verdict/findings.js';
import { BOUNDS, traffic } from '../simulator/traffic.js';
import { listOf, pastOf, USUAL } from '../cli/made.js';

const REPLICAS = 2;
const KINDS = ['ended', 'times', 'open', 'cohorts', 'amounts'];
const RANGES = [...BOUNDS, Infinity].map((to, index) => ({ from: BOUNDS[index - 1] ?? 0, to }));

function entryOf(map, id, create) {
  if (!map.has(id)) map.set(id, create());
  return map.get(id);
}

/** One flag's rows, as its requests come in. */
class Ledger {
  /** By minute. */
  ended = new Map();
  times = new Map();
  cohorts = new Map();
  amounts = new Map();
  /** By variant: how the open requests change, by minute. */
  changes = new Map();
  counts = new Map();

  constructor(place) {
    this.place = place;
  }

  open(variant, from, to) {
    const changes = entryOf(this.changes, variant, () => new Map());
    if (to <= from) return;
    changes.set(from, (changes.get(from) ?? 0) + 1);
    changes.set(to, (changes.get(to) ?? 0) - 1);
  }

  end(minute, variant, route, { failed, seconds, cohort, outcome, amounts = {} }) {
    const rowIn = (rows, id, create) =>
      entryOf(
        entryOf(rows, minute, () => new Map()),
        variant + id,
        () => ({ place: this.place, variant, minute, ...create() }),
      );
    function count(row) {
      row.requests++;
      if (outcome !== 'ok') row[outcome]++;
      if (!failed) row.successSeconds += seconds;
    }
    const counts = () => ({ requests: 0, failed: 0, rejected: 0, degraded: 0, successSeconds: 0 });
    // As in the hook, routes, buckets and cohorts begin with a flag's second variant.
    const isSplit = this.changes.size > 1;
    const own = isSplit ? route : '';
    const row = rowIn(this.ended, own, () => ({ ...counts(), route: own, hasOutcomes: true }));
    count(row);
    row.failures = [{ type: '500', count: row.failed }];
    for (const [name, amount] of Object.entries(amounts)) {
      const { byCohort } = rowIn(this.amounts, name, () => ({ name, byCohort: new Map() }));
      byCohort.set(isSplit ? cohort : '', (byCohort.get(isSplit ? cohort : '') ?? 0) + amount);
    }
    if (!isSplit) return;
    count(rowIn(this.cohorts, cohort, () => ({ ...counts(), cohort })));
    if (failed) return;
    const { buckets } = rowIn(this.times, '', () => ({ buckets: RANGES.map((range) => ({ range, count: 0 })) }));
    buckets.find(({ range }) => seconds <= range.to).count++;
  }

  take(minute) {
    const all = [this.ended, this.times, this.cohorts, this.amounts];
    const [ended, times, cohorts, amounts] = all.map((rows) => [...(rows.get(minute)?.values() ?? [])]);
    for (const rows of all) rows.delete(minute);
    for (const row of times) row.buckets = row.buckets.filter(({ count }) => count);
    const open = [...this.changes].map(([variant, changes]) => {
      const growth = changes.get(minute) ?? 0;
      this.counts.set(variant, (this.counts.get(variant) ?? 0) + growth);
      return { place: this.place, variant, minute, count: this.counts.get(variant), growth };
    });
    return { ended, times, open, amounts, cohorts: cohorts.filter(({ variant }) => /^[a-z]/.test(variant)) };
  }
}

/**
 * Yields each minute's rows, by flag. Beside those of `traffic`, a scenario may have:
 *
 * - `exportSeconds`, and `restartMinutes`, after which each replica is replaced, from the minute `restartsFrom` on;
 * - `isLost(request)`, which says that a request is never made;
 * - `relabel(request)`, which gives another `variant` or `route` to export;
 * - `stopsAt`, the minute from which nothing is exported.
 */
export function* minutesOf(scenario, seed, environment = 'production') {
  const { minutes, exportSeconds = 60, restartMinutes = Infinity, relabel = () => ({}), stopsAt = Infinity } = scenario;
  const labels = { job: 'shop', deployment_environment_name: environment };
  const place = { service: `shop (${environment})`, environment, labels };
  const phase = (seed * 37) % exportSeconds;
  const exportedIn = (seconds) =>
    Math.ceil((Math.ceil((seconds - phase) / exportSeconds) * exportSeconds + phase) / 60);
  const ledgers = new Map();

  function add(request, replica) {
    const { at, seconds, flags } = request;
    if (scenario.isLost?.(request)) return;
    const relabelled = relabel(request) || {};
    const lifetimes = Math.ceil(at / 60 / restartMinutes + replica / REPLICAS) - replica / REPLICAS;
    const minute = seconds === Infinity ? Infinity : exportedIn(at + seconds);
    const leaves = Math.min(minute, restartMinutes === Infinity ? Infinity : Math.ceil(lifetimes * restartMinutes));
    for (const [key, variant] of flags) {
      const ledger = entryOf(ledgers, key, () => new Ledger(place));
      ledger.open(variant, exportedIn(at), leaves);
      if (minute <= minutes)
        ledger.end(minute, relabelled.variant ?? variant, relabelled.route ?? request.route, request);
    }
  }

  const rowsOf = (minute) =>
    new Map(minute > stopsAt ? [] : [...ledgers].map(([key, ledger]) => [key, ledger.take(minute)]));
  let minute = 1;
  let turn = 0;
  for (const request of traffic(scenario, seed)) {
    while (request.at >= 60 * minute) yield rowsOf(minute++);
    add(request, turn++ % REPLICAS);
  }
  while (minute <= minutes) yield rowsOf(minute++);
}

/** The processes up to a minute. Each replica is replaced at its own turn. */
function livesOf({ restartMinutes, restartsFrom = 0, deployAt }, place, last) {
  return Array.from({ length: REPLICAS }, (_, replica) => {
    const ends = deployAt ? [deployAt + 2 * replica] : [];
    for (let end = restartsFrom + restartMinutes * (1 - replica / REPLICAS); end < last; end += restartMinutes)
      ends.push(Math.ceil(end));
    return [0, ...ends.filter((end) => end < last)].map((start, index, all) => ({
      place,
      first: start + 1,
      last: all[index + 1] ?? last,
    }));
  }).flat();
}

/**
 * Yields the result of asking after each minute from `asksFrom` on. `staging` is the scenario of a second environment, and
 * the window begins after the minute `since`.
 */
export async function* resultsOf(scenario, seed) {
  const { staging, faults = [], minutes = 60, since = 0, asksFrom = since + 1, unit = 'user', accepted } = scenario;
  const tolerance = { ...USUAL, ...scenario.tolerance };
  const question = { flag: 'checkout', variant: 'new', baseline: 'old', unit, tolerance, accepted };
  const sources = [minutesOf({ minutes, ...scenario }, seed)];
  if (staging) sources.push(minutesOf({ minutes, ...staging }, seed + 1000, 'staging'));
  const read = { ...noRows(), first: since + 1, last: 0, faults };
  while (read.last++ < minutes) {
    for (const rows of sources.flatMap((source) => source.next().value.get('checkout') ?? []))
      for (const kind of KINDS) read[kind].push(...rows[kind]);
    if (read.last < asksFrom) continue;
    const traffic = { ...only(read, () => true), lives: livesOf(scenario, read.open[0]?.place, read.last) };
    yield blame(traffic, question, pastOf(traffic), true);
  }
}

const WAIT_MINUTES = 20;

/**
 * The minute at which each verdict is first given, and how the docs' pipeline ends. That bakes for 20 minutes from the
 * start of the harm. The run ends with the verdict `until`.
 */
export async function firstMinutes(scenario, seed, until = 'worse') {
  const first = { fine: Infinity, worse: Infinity, ending: undefined };
  for await (const { findings, traffic } of resultsOf({ accepted: ['no-proof'], ...scenario }, seed)) {
    const [{ reason }] = findings;
    if (findings.every((one) => one.reason === 'fine') || reason === 'worse')
      first[reason] = Math.min(first[reason], traffic.last);
    if (reason === 'worse' || traffic.last >= (scenario.from ?? 0) + WAIT_MINUTES - 1) first.ending ??= findings[0];
    if (reason === until) break;
  }
  const advice = first.ending && adviceOf(first.ending, scenario.accepted ?? ['no-proof']);
  return { ...first, advice, goesOn: advice === 'go-on' };
}

export const seeds = (length) => Array.from({ length }, (_, index) => index + 1);

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Yields what `scan` says after each minute from `asksFrom` on, of the last hour. */
export async function* scansOf({ asksFrom = 1, asksEach = 1, ...scenario }, seed) {
  const histories = new Map();
  let last = 0;
  for (const flags of minutesOf(scenario, seed)) {
    const first = Math.max(1, ++last - 59);
    for (const [flag, rows] of flags) {
      const history = entryOf(histories, flag, () => ({ all: noRows(), recent: noRows() }));
      for (const kind of KINDS) for (const kept of Object.values(history)) kept[kind].push(...rows[kind]);
      if (last % 10 === 0) history.recent = only(history.recent, ({ minute }) => minute >= first - 60);
    }
    if (last < asksFrom || last % asksEach) continue;
    const sources = [...histories].map(([flag, { all, recent }]) => ({
      flag,
      read: async () => ({
        traffic: { ...recent, first, last },
        past: pastOf({ ...all, first, last }),
      }),
    }));
    const criteria = { unit: 'user', tolerance: USUAL, flags: histories.size };
    const rethrow = (_flag, fault) => {
      throw fault;
    };
    yield { minute: last, results: await listOf(judgeFlags(sources, criteria, rethrow)) };
  }
}

const noRows = () => ({ ended: [], times: [], open: [], cohorts: [], amounts: [], faults: [] });

/** Such as `checkout=new`. */
export const namedIn = ({ results }, reasons = ['worse']) =>
  results
    .flatMap(({ findings, question }) =>
      reasons.includes(findings[0].reason) ? `${question.flag}=${question.variant}` : [],
    )
    .sort();
