// What a service's replicas would export of some traffic, as OTLP's JSON.
import { BOUNDS, traffic } from './traffic.js';

const CUMULATIVE = 2;
const SCALE = 3;
const TURNS = 'aababbba';

const toAttributes = (labels) =>
  Object.entries(labels).flatMap(([key, value]) =>
    value ? { key, value: { [value === true ? 'boolValue' : 'stringValue']: value } } : [],
  );

function entryOf(map, labels, start) {
  const id = Object.values(labels).join();
  if (!map.has(id)) map.set(id, { attributes: toAttributes(labels), ...start });
  return map.get(id);
}

class Replica {
  durations = new Map();
  open = new Map();
  successes = new Map();
  cohorts = new Map();
  cohortTimes = new Map();
  ended = new Map();
  times = new Map();
  amounts = new Map();

  /** With `hasOnlyHistogram`, it has the series of 0.7.0. */
  constructor(resource, isNative, hasOnlyHistogram) {
    Object.assign(this, { resource, isNative, hasOnlyHistogram });
  }

  serve({ flag, variant, route, failed, seconds, overflows, cohort, outcome, amounts = {} }) {
    const labels = { 'feature_flag.key': flag, 'feature_flag.result.variant': variant };
    entryOf(this.successes, labels, { asInt: 0 }).asInt++;
    entryOf(this.open, labels, { asInt: 0 }).asInt += +(seconds === Infinity);
    if (seconds === Infinity) return;
    const ofCohort = { ...labels, 'feature_flag.cohort': cohort };
    entryOf(this.cohorts, { ...ofCohort, 'feature_flag.request.outcome': outcome }, { asInt: 0 }).asInt++;
    if (!failed) entryOf(this.cohortTimes, ofCohort, { asDouble: 0 }).asDouble += seconds;
    for (const [name, amount] of Object.entries(amounts))
      entryOf(this.amounts, { ...ofCohort, 'feature_flag.amount.name': name }, { asDouble: 0 }).asDouble += amount;
    const unlessOver = (more) => (overflows ? { 'otel.metric.overflow': true } : { ...labels, ...more });
    const ofRoute = { 'http.route': route };
    const ofType = { 'error.type': failed && '500' };
    if (!this.hasOnlyHistogram) {
      entryOf(this.ended, unlessOver({ ...ofRoute, ...ofType, 'feature_flag.request.outcome': outcome }), { asInt: 0 })
        .asInt++;
      if (!failed) entryOf(this.times, unlessOver(ofRoute), { asDouble: 0 }).asDouble += seconds;
    }
    const point = entryOf(this.durations, unlessOver({ ...(this.hasOnlyHistogram && ofRoute), ...ofType }), {
      count: 0,
      sum: 0,
      buckets: {},
    });
    const index = this.isNative
      ? Math.ceil(Math.log2(seconds) * 2 ** SCALE) - 1
      : BOUNDS.filter((bound) => bound < seconds).length;
    point.count++;
    point.sum += seconds;
    point.buckets[index] = (point.buckets[index] ?? 0) + 1;
  }

  bucketsOf(buckets) {
    const countsFrom = (offset, last) =>
      Array.from({ length: last - offset + 1 }, (_, index) => buckets[offset + index] ?? 0);
    if (!this.isNative) return { explicitBounds: BOUNDS, bucketCounts: countsFrom(0, BOUNDS.length) };
    const indices = Object.keys(buckets).map(Number);
    const offset = Math.min(...indices);
    return { scale: SCALE, positive: { offset, bucketCounts: countsFrom(offset, Math.max(...indices)) } };
  }

  exportAt(seconds, isMeasured) {
    const durations = [...this.durations.values()].map(({ buckets, ...point }) => ({
      ...point,
      ...this.bucketsOf(buckets),
    }));
    const measured = [
      {
        name: 'feature_flag.request.duration',
        unit: 's',
        [this.isNative ? 'exponentialHistogram' : 'histogram']: pointsAt(seconds, durations),
      },
      { name: 'feature_flag.request.active', unit: '{request}', sum: pointsAt(seconds, [...this.open.values()]) },
      { name: 'feature_flag.cohort.requests', unit: '{request}', sum: sumsAt(seconds, [...this.cohorts.values()]) },
      { name: 'feature_flag.cohort.time', unit: 's', sum: sumsAt(seconds, [...this.cohortTimes.values()]) },
      { name: 'feature_flag.request.ended', unit: '{request}', sum: sumsAt(seconds, [...this.ended.values()]) },
      { name: 'feature_flag.request.time', unit: 's', sum: sumsAt(seconds, [...this.times.values()]) },
      { name: 'feature_flag.cohort.amount', sum: sumsAt(seconds, [...this.amounts.values()]) },
    ].filter(({ sum }) => sum?.dataPoints.length !== 0);
    return resourceMetrics(this.resource, [
      counter('success', seconds, [...this.successes.values()]),
      ...(isMeasured ? measured : []),
    ]);
  }
}

const pointsAt = (seconds, points) => ({
  aggregationTemporality: CUMULATIVE,
  dataPoints: points.map((point) => ({ ...point, timeUnixNano: `${Math.round(seconds * 1000)}000000` })),
});
const sumsAt = (seconds, points) => ({ ...pointsAt(seconds, points), isMonotonic: true });
const counter = (kind, seconds, points) => ({
  name: `feature_flag.evaluation_${kind}_total`,
  sum: sumsAt(seconds, points),
});
const resourceMetrics = (resource, metrics) => ({
  resource: { attributes: toAttributes(resource) },
  scopeMetrics: [{ metrics }],
});

/** One export of a service that has asked `count` times for a flag which does not exist. */
export function missesOf(flag, count, seconds) {
  const attributes = toAttributes({ 'feature_flag.key': flag, 'error.type': 'flag_not_found' });
  return resourceMetrics({ 'service.name': 'typo' }, [counter('error', seconds, [{ attributes, asInt: count }])]);
}

/**
 * Yields `{ at, exports, served }` at each export. `at` is in seconds from `start`, and `served` has the requests since the last.
 * Beside those of `traffic`, a scenario has a `flag`, and may have `service`, `environment`, `replicas`, `exportSeconds`,
 * `isNative`, `olderReplicas`, `isMeasured`, `sharesOneId`, `takesTurns`, `resource`, `overflowsIf(request)`, `restartsAt`, the minute at which a replica restarts,
 * and `restartsInTurns`, with which another does so each minute.
 */
export function* otlpOf(scenario, start, seed = 1) {
  const { flag, service = 'shop', environment = 'production', exportSeconds = 60, isMeasured = true } = scenario;
  const create = (id) =>
    new Replica(
      {
        'service.name': service,
        'service.instance.id': `${flag.length}-${environment}-${scenario.sharesOneId ? 0 : id}`,
        'deployment.environment.name': environment,
        ...scenario.resource,
      },
      scenario.isNative,
      id < scenario.olderReplicas,
    );
  const replicas = Array.from({ length: scenario.replicas ?? 2 }, (_, id) => create(id));
  let at = exportSeconds - 7;
  let served = [];
  let turn = 0;
  let exported = 0;
  for (const request of traffic(scenario, seed)) {
    for (; request.at >= at; at += exportSeconds) {
      const exports = replicas.map((replica, id) => replica.exportAt(start + at + id / 100, isMeasured));
      // With one id and one time for both, a backend keeps the sample of whichever came first.
      yield {
        at,
        exports: scenario.takesTurns ? [exports[+(TURNS[exported++ % TURNS.length] === 'b')]] : exports,
        served,
      };
      served = [];
      if (Math.ceil(at / 60) === scenario.restartsAt) replicas[0] = create(0);
      const next = Math.ceil(at / 60) % replicas.length;
      if (scenario.restartsInTurns) replicas[next] = create(next);
    }
    const whole = { ...request, flag, variant: request.flags[0][1], overflows: scenario.overflowsIf?.(request) };
    // Not quite in turn, so that replicas which share an id have different totals.
    replicas[turn++ % 7 ? turn % replicas.length : 0].serve(whole);
    served.push(whole);
  }
}

export async function post(url, exports) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ resourceMetrics: exports }),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(text);
}
