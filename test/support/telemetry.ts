// Real OpenTelemetry SDKs that keep what they export. The same file runs on every version in the matrix.
import * as api from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { LoggerProvider } from '@opentelemetry/sdk-logs';
import { AggregationTemporality, MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import * as sdkTrace from '@opentelemetry/sdk-trace';

export const logsApi = api.logs ?? (await import('@opentelemetry/api-logs')).logs;
const TracerProvider = sdkTrace.TracerProvider ?? sdkTrace.BasicTracerProvider;

/** Without an id, the request metrics would have a random one as a label. */
const resource = resourceFromAttributes({ 'service.instance.id': 'test' });

export const idleProcessor = { onStart() {}, onEnd() {}, onEmit() {}, async forceFlush() {}, async shutdown() {} };

/** A reader that collects when asked, as a Prometheus scrape does. */
export class Scraper extends MetricReader {
  constructor(temporality = AggregationTemporality.CUMULATIVE) {
    super({ aggregationTemporalitySelector: () => temporality });
  }
  async onForceFlush() {}
  async onShutdown() {}
  async series(name?) {
    const { resourceMetrics, errors } = await this.collect();
    if (errors.length > 0) throw errors[0];
    return seriesOf(resourceMetrics).filter((series) => name === undefined || series.name === name);
  }
}

export function seriesOf(resourceMetrics) {
  return resourceMetrics.scopeMetrics
    .flatMap((scope) => scope.metrics)
    .flatMap(({ descriptor, dataPoints }) =>
      dataPoints.map(({ attributes, value }) => ({ name: descriptor.name, labels: attributes, value })),
    );
}

export const column = (records, name) => records.map(({ attributes }) => attributes[name]);

export const sum = (series) => series.reduce((total, { value }) => total + (value.count ?? value), 0);

/** Each series as its label values and its count. Series that differ only by their outcome are added up. */
export function countsOf(series) {
  const counts = new Map();
  for (const { labels, value } of series) {
    const id = Object.entries(labels)
      .flatMap(([name, text]) => (name === OUTCOME ? [] : text))
      .join(' ');
    counts.set(id, (counts.get(id) ?? 0) + (value.count ?? value));
  }
  return [...counts].map((count) => count.join(' '));
}

export const REQUESTS = 'feature_flag.evaluation_requests_total';
export const SUCCESS = 'feature_flag.evaluation_success_total';
export const ERROR = 'feature_flag.evaluation_error_total';
export const ACTIVE = 'feature_flag.evaluation_active_count';
export const REQUEST_DURATION = 'feature_flag.request.duration';
export const REQUEST_ENDED = 'feature_flag.request.ended';
export const REQUEST_TIME = 'feature_flag.request.time';
export const OUTCOME = 'feature_flag.request.outcome';
export const AMOUNT = 'feature_flag.cohort.amount';
export const REQUEST_ACTIVE = 'feature_flag.request.active';
export const DURATION = 'feature_flag.evaluation.duration';
export const COHORT_REQUESTS = 'feature_flag.cohort.requests';
export const COHORT_TIME = 'feature_flag.cohort.time';

export function totalsOf(series) {
  const total = (name) => sum(series.filter((one) => one.name === name));
  const active = series.filter(({ name }) => name === ACTIVE).reduce((all, { value }) => all + Math.abs(value), 0);
  return { requests: total(REQUESTS), success: total(SUCCESS), error: total(ERROR), active };
}

/** Builds the three providers without registering them. */
export function createTelemetry({
  tracing = {},
  logging = {},
  views = [],
  metering = {},
  readers = [],
  spanProcessors = [],
  logProcessors = [],
} = {}) {
  const started = [];
  const spans = [];
  const logs = [];
  const scraper = new Scraper();
  const keep = {
    onStart: (span) => started.push(span),
    onEnd: (span) => spans.push(span),
    onEmit: (log) => logs.push(log),
  };
  const processor = { ...idleProcessor, ...keep };
  const tracerProvider = new TracerProvider({ resource, ...tracing, spanProcessors: [...spanProcessors, processor] });
  const loggerProvider = new LoggerProvider({ processors: [...logProcessors, processor], ...logging });
  const meterProvider = new MeterProvider({ resource, views, readers: [scraper, ...readers], ...metering });

  return {
    providers: { tracerProvider, loggerProvider, meterProvider },
    scraper,
    started,
    spans,
    logs,
    series: (name?) => scraper.series(name),
    totals: async () => totalsOf(await scraper.series()),
    /** Runs `work` inside a span called `request`, and returns that span. */
    async request(work) {
      return tracerProvider.getTracer('app').startActiveSpan('request', async (span) => {
        await work(span);
        span.end();
        return span;
      });
    },
    /** All that was exported, as one text to search for secrets. */
    async everything() {
      return JSON.stringify([
        spans.map(({ name, attributes, events, status }) => ({ name, attributes, events, status })),
        logs.map(({ eventName, attributes, body }) => ({ eventName, attributes, body })),
        await scraper.series(),
      ]);
    },
  };
}

/** What the SDK has complained of since the last reset. */
export const sdkWarnings = [];

/** Builds the three providers and registers them globally, in place of any earlier ones. */
export function startTelemetry(config?) {
  resetTelemetry();
  const telemetry = createTelemetry(config);
  register(telemetry);
  return telemetry;
}

export function register({ providers }) {
  api.trace.setGlobalTracerProvider(providers.tracerProvider);
  api.metrics.setGlobalMeterProvider(providers.meterProvider);
  logsApi.setGlobalLoggerProvider(providers.loggerProvider);
}

export function resetTelemetry() {
  for (const global of [api.diag, api.trace, api.metrics, api.context, api.propagation, logsApi]) global.disable();
  sdkWarnings.length = 0;
  const note = (message) => sdkWarnings.push(message);
  api.diag.setLogger({ error: note, warn: note, info() {}, debug() {}, verbose() {} }, api.DiagLogLevel.WARN);
  api.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
}

/** Runs `work` inside a span of the global tracer provider. */
export function inSpan(name, work, options = {}) {
  return api.trace.getTracer('app').startActiveSpan(name, options, async (span) => {
    await work(span);
    span.end();
  });
}
