// What the replicas of a large service export of the request histogram, as OTLP.

const REPLICAS = 10;
const ROUTES = 20;
const FLAGS = 10;
/** For each replica and route. That makes 200 a second in all. */
const REQUESTS_A_MINUTE = 60;
const BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10, 20, 40, 80, 160, 320];

interface Series {
  labels: Record<string, string>;
  sum: number;
  bucketCounts: number[];
}

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const normal = (): number => Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
const toAttributes = (labels: Record<string, string>): object[] =>
  Object.entries(labels).map(([key, stringValue]) => ({ key, value: { stringValue } }));

/** Each flag has two even variants. 1% of requests fail, and the median time is 40 ms. */
class Replica {
  private readonly series = new Map<string, Series>();

  constructor(private readonly id: number) {}

  serveMinute(errorRate = 0.01): void {
    for (const request of range(ROUTES * REQUESTS_A_MINUTE)) {
      const seconds = 0.04 * Math.exp(0.6 * normal());
      const bucket = BOUNDS.filter((bound) => bound < seconds).length;
      const outcome = {
        'http.route': `/route-${request % ROUTES}`,
        ...(Math.random() < errorRate && { 'error.type': '500' }),
      };
      for (const flag of range(FLAGS)) {
        const variant = Math.random() < 0.5 ? 'on' : 'off';
        const labels = { 'feature_flag.key': `flag-${flag}`, 'feature_flag.result.variant': variant, ...outcome };
        const id = Object.values(labels).join();
        const series = this.series.get(id) ?? { labels, sum: 0, bucketCounts: range(BOUNDS.length + 1).fill(0) };
        this.series.set(id, series);
        series.sum += seconds;
        series.bucketCounts[bucket] = (series.bucketCounts[bucket] ?? 0) + 1;
      }
    }
  }

  exportAt(milliseconds: number): string {
    const dataPoints = [...this.series.values()].map(({ labels, sum, bucketCounts }) => ({
      attributes: toAttributes(labels),
      timeUnixNano: `${milliseconds}000000`,
      count: bucketCounts.reduce((all, count) => all + count),
      sum,
      bucketCounts,
      explicitBounds: BOUNDS,
    }));
    const metric = {
      name: 'feature_flag.request.duration',
      unit: 's',
      histogram: { aggregationTemporality: 2, dataPoints },
    };
    const attributes = toAttributes({ 'service.name': 'shop', 'service.instance.id': `replica-${this.id}` });
    return JSON.stringify({ resourceMetrics: [{ resource: { attributes }, scopeMetrics: [{ metrics: [metric] }] }] });
  }
}

const replicas = range(REPLICAS).map((id) => new Replica(id));
// A process that has run for a while has seen every outcome.
for (const replica of replicas) replica.serveMinute(0.5);

/** Serves one more minute, and returns each replica's export at its end. */
export function nextExports(milliseconds: number): string[] {
  for (const replica of replicas) replica.serveMinute();
  return replicas.map((replica) => replica.exportAt(milliseconds));
}
