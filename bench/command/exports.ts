// What the replicas of large services export of their requests, as OTLP.

const ROUTES = 20;
const COHORTS = 16;
/** For each replica and route. With ten replicas, that makes 200 a second. */
const REQUESTS_A_MINUTE = 60;
const BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10, 20, 40, 80, 160, 320];
/** A native histogram's buckets grow by a factor of 2 to the power of 1/8. */
const SCALE = 3;

const OK = { 'feature_flag.request.outcome': 'ok' };
const FAILED = { 'feature_flag.request.outcome': 'failed', 'error.type': '500' };

export interface Load {
  services: number;
  replicas: number;
  flags: number;
  /** So many of the flags have two even variants. The others have one, and so no route, buckets or cohorts. */
  split: number;
  isNative?: boolean;
  /** The other flags are in only one export of so many. That shortens the wait for the data. */
  othersEach?: number;
}

type Labels = Record<string, string>;

interface Series {
  attributes: object[];
  count: number;
  sum: number;
  buckets: number[];
  isOfOther?: boolean;
}

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const normal = (): number => Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
const toAttributes = (labels: Labels): object[] =>
  Object.entries(labels).map(([key, stringValue]) => ({ key, value: { stringValue } }));

function add(all: Map<string, Series>, labels: Labels, seconds: number, count = 1): Series {
  const id = Object.values(labels).join();
  const series = all.get(id) ?? { attributes: toAttributes(labels), count: 0, sum: 0, buckets: [] };
  all.set(id, series);
  series.count += count;
  series.sum += seconds;
  return series;
}

/** 1% of its requests fail, and their median time is 40 ms. */
export class Replica {
  private readonly durations = new Map<string, Series>();
  private readonly ended = new Map<string, Series>();
  private readonly times = new Map<string, Series>();
  private readonly cohorts = new Map<string, Series>();
  private readonly cohortTimes = new Map<string, Series>();
  private minutes = 0;
  private readonly open = new Map<string, Series>();

  constructor(
    private readonly load: Load,
    private readonly resource: Labels,
  ) {
    // A process that has run for a while has seen every outcome.
    this.serveMinute(0.5);
  }

  serveMinute(errorRate = 0.01): void {
    const { flags, split, isNative } = this.load;
    for (const request of range(ROUTES * REQUESTS_A_MINUTE)) {
      const seconds = 0.04 * Math.exp(0.6 * normal());
      const bucket = isNative
        ? Math.ceil(Math.log2((1000 * seconds) / 0.9765625) * 2 ** SCALE)
        : BOUNDS.filter((bound) => bound < seconds).length;
      const failed = Math.random() < errorRate;
      const cohort = String(Math.floor(Math.random() * COHORTS));
      for (const flag of range(split)) {
        const labels = {
          'feature_flag.key': `flag-${flag}`,
          'feature_flag.result.variant': Math.random() < 0.5 ? 'on' : 'off',
        };
        const ofRoute = { ...labels, 'http.route': `/route-${request % ROUTES}` };
        add(this.ended, { ...ofRoute, ...(failed ? FAILED : OK) }, 0);
        if (!failed) add(this.times, ofRoute, seconds);
        const { buckets } = add(this.durations, { ...labels, ...(failed && { 'error.type': '500' }) }, seconds);
        buckets[bucket] = (buckets[bucket] ?? 0) + 1;
        const ofCohort = { ...labels, 'feature_flag.cohort': cohort };
        add(this.cohorts, { ...ofCohort, 'feature_flag.request.outcome': failed ? 'failed' : 'ok' }, 0);
        if (!failed) add(this.cohortTimes, ofCohort, seconds);
        if (errorRate > 0.1) add(this.open, labels, 0, 0);
      }
    }
    if (this.minutes++ % (this.load.othersEach ?? 1) !== 0) return;
    for (const flag of range(flags).slice(split)) {
      const labels = { 'feature_flag.key': `flag-${flag}`, 'feature_flag.result.variant': 'on' };
      add(this.open, labels, 0, 0);
      add(this.ended, { ...labels, ...OK }, 0, ROUTES * (REQUESTS_A_MINUTE - 1)).isOfOther = true;
      add(this.ended, { ...labels, ...FAILED }, 0, ROUTES).isOfOther = true;
      add(this.times, labels, 2.8 * ROUTES).isOfOther = true;
    }
  }

  exportAt(seconds: number, minute: number): object {
    const hasOthers = minute % (this.load.othersEach ?? 1) === 0;
    const pointsOf = (all: Map<string, Series>, valueOf: (series: Series) => object): object => ({
      aggregationTemporality: 2,
      isMonotonic: all !== this.open,
      dataPoints: [...all.values()]
        .filter(({ isOfOther }) => hasOthers || !isOfOther)
        .map((series) => ({ attributes: series.attributes, timeUnixNano: `${seconds}000000000`, ...valueOf(series) })),
    });
    const durations = pointsOf(this.durations, ({ count, sum, buckets }) => {
      if (!this.load.isNative)
        return {
          count,
          sum,
          explicitBounds: BOUNDS,
          bucketCounts: range(BOUNDS.length + 1).map((index) => buckets[index] ?? 0),
        };
      const positive = { offset: -10 * 2 ** SCALE - 1, bucketCounts: Array.from(buckets, (one = 0) => one) };
      return { count, sum, scale: SCALE, positive };
    });
    const metrics = [
      {
        name: 'feature_flag.request.duration',
        unit: 's',
        [this.load.isNative ? 'exponentialHistogram' : 'histogram']: durations,
      },
      { name: 'feature_flag.request.active', sum: pointsOf(this.open, () => ({ asInt: 0 })) },
      { name: 'feature_flag.request.ended', sum: pointsOf(this.ended, ({ count }) => ({ asInt: count })) },
      { name: 'feature_flag.request.time', unit: 's', sum: pointsOf(this.times, ({ sum }) => ({ asDouble: sum })) },
      { name: 'feature_flag.cohort.requests', sum: pointsOf(this.cohorts, ({ count }) => ({ asInt: count })) },
      {
        name: 'feature_flag.cohort.time',
        unit: 's',
        sum: pointsOf(this.cohortTimes, ({ sum }) => ({ asDouble: sum })),
      },
    ];
    return {
      resourceMetrics: [{ resource: { attributes: toAttributes(this.resource) }, scopeMetrics: [{ metrics }] }],
    };
  }
}

export function replicasOf(load: Load): Replica[] {
  return range(load.services).flatMap((service) =>
    range(load.replicas).map(
      (id) => new Replica(load, { 'service.name': `shop-${service}`, 'service.instance.id': `${service}-${id}` }),
    ),
  );
}
