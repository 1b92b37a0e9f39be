// A service with `requests: true` and no other option, which lives through the past minutes of one story in a few seconds.
// Its arguments are the story, the time at which that begins, where to export, and its number among the replicas.
// It prints how many requests it has exported.
import { OpenFeature } from '@openfeature/server-sdk';
import { context, metrics, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { TracerProvider } from '@opentelemetry/sdk-trace';
import { traffic } from '../simulator/traffic.js';
import { STORIES } from './stories.js';

const [name, start, url, replica, hookModule] = process.argv.slice(2);
const { minutes = 12, perSecond = 5, flags = () => [name], resolve, answer, spans = [[0, minutes]] } = STORIES[name];
const [from, to] = spans[replica];

class Reader extends MetricReader {
  async onShutdown() {}
  async onForceFlush() {}
}
const reader = new Reader();
const resource = resourceFromAttributes({ 'service.name': name });
context.setGlobalContextManager(new AsyncLocalStorageContextManager());
trace.setGlobalTracerProvider(new TracerProvider({ resource }));
metrics.setGlobalMeterProvider(new MeterProvider({ resource, readers: [reader] }));
const exporter = new OTLPMetricExporter({ url });

async function exportAt(seconds) {
  const { resourceMetrics } = await reader.collect();
  for (const point of resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics).flatMap((one) => one.dataPoints))
    Object.assign(point, { startTime: [Number(start), 0], endTime: [Number(start) + seconds, 0] });
  const { error } = await new Promise((done) => exporter.export(resourceMetrics, done));
  if (error) throw error;
}

let current;
const { TelemetryHook } = await import(hookModule);
const resolveStringEvaluation = async (key, defaultValue) => resolve({ ...current, key, defaultValue });
OpenFeature.addHooks(new TelemetryHook({ requests: true }));
await OpenFeature.setProviderAndWait({ metadata: { name: 'story' }, resolveStringEvaluation });

const UNSAMPLED = trace.setSpanContext(ROOT_CONTEXT, {
  traceId: 'a'.repeat(32),
  spanId: 'b'.repeat(16),
  traceFlags: 0,
  isRemote: true,
});

async function serve({ seconds, user, random }, minute) {
  current = { minute, user, random, replica: Number(replica), isUnsampled: user.id % 10 < 3 };
  const options = { kind: SpanKind.SERVER, startTime: [1, 0] };
  await trace
    .getTracer('app')
    .startActiveSpan('GET', options, current.isUnsampled ? UNSAMPLED : ROOT_CONTEXT, async (span) => {
      const who = { targetingKey: `user-${user.id}`, ...STORIES[name].contextOf?.(user) };
      let value;
      for (const key of flags(minute)) value = await OpenFeature.getClient().getStringValue(key, 'default', who);
      const { status = 200, route = '/', slowdown = 1 } = answer({ ...current, isNew: value === 'new' }) || {};
      span.setAttributes({ 'http.response.status_code': status, 'http.route': route });
      if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
      span.end([1, Math.min(999e6, Math.round(1e9 * seconds * slowdown))]);
    });
}

let drawn;
const counts = { served: 0, exported: 0 };
let next = 60 * from + 53 - replica;
for (const request of traffic({ minutes: to, perSecond, shape: (all) => void (drawn = all) }, 1 + Number(replica))) {
  for (; request.at >= next; next += 60) {
    await exportAt(next);
    counts.exported = counts.served;
  }
  if (request.at < 60 * from) continue;
  await serve({ ...drawn, ...request }, request.at / 60);
  counts.served++;
}
console.log(counts.exported);
