// Fails unless the heap stays flat and the counts are exact over a long run with every signal, dedupe and both processors on.
import assert from 'node:assert/strict';
import { ErrorCode, OpenFeature, type Provider } from '@openfeature/server-sdk';
import { LoggerProvider } from '@opentelemetry/sdk-logs';
import { FlagLogRecordProcessor, TelemetryHook } from 'openfeature-otel-hooks';
import { discard, globalTracer, reader } from './sdk.js';

const EVALUATIONS = 2_000_000;
const SUBJECTS = 200_000;
const FLAGS_PER_REQUEST = 10;
const REQUESTS = EVALUATIONS / FLAGS_PER_REQUEST;
const ALLOWED_GROWTH_MB = 2;

const resolveBooleanEvaluation: Provider['resolveBooleanEvaluation'] = async (key) =>
  key.startsWith('unknown') ? { value: false, errorCode: ErrorCode.FLAG_NOT_FOUND } : { value: true, variant: 'on' };
OpenFeature.setProvider({ metadata: { name: 'soak' }, resolveBooleanEvaluation } as Provider);
OpenFeature.addHooks(
  new TelemetryHook({
    signals: ['spanEvent', 'event', 'span', 'spanAttribute', 'metrics'],
    dedupe: true,
    requests: true,
  }),
);
const client = OpenFeature.getClient();
const logger = new LoggerProvider({ processors: [new FlagLogRecordProcessor(), discard] }).getLogger('app');

function heapMb(): number {
  assert(globalThis.gc, 'Run this with --expose-gc.');
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

const heap: number[] = [];
for (let request = 1; request <= REQUESTS; request++) {
  await globalTracer.startActiveSpan('request', async (span) => {
    const context = { targetingKey: `user-${request % SUBJECTS}` };
    for (let flag = 1; flag < FLAGS_PER_REQUEST; flag++) await client.getBooleanValue(`flag-${flag}`, false, context);
    await globalTracer.startActiveSpan('middleware', (child) =>
      client.getBooleanValue(`unknown-${request}`, false, context).then(() => child.end()),
    );
    logger.emit({ severityNumber: 17 });
    span.end();
  });
  if (request % 5000 === 0) await reader.collect();
  if (request % (REQUESTS / 10) === 0) heap.push(heapMb());
}

const metrics = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
const total = (name: string): number =>
  metrics
    .filter(({ descriptor }) => descriptor.name === `feature_flag.evaluation_${name}`)
    .flatMap(({ dataPoints }) => dataPoints.map(({ value }) => Math.abs(Number(value))))
    .reduce((sum, value) => sum + value);
const counts = ['requests_total', 'success_total', 'error_total', 'active_count'].map(total);

console.log(`Heap after each tenth, MB: ${heap.map((mb) => mb.toFixed(1)).join(' ')}`);
console.log(
  `Requests, successes, errors, active: ${counts.join(', ')}, in ${metrics.reduce((sum, { dataPoints }) => sum + dataPoints.length, 0)} series`,
);
assert.deepEqual(counts, [EVALUATIONS, EVALUATIONS - REQUESTS, REQUESTS, 0]);
const measured = metrics
  .filter(({ descriptor }) => descriptor.name === 'feature_flag.request.ended')
  .flatMap(({ dataPoints }) => dataPoints.map(({ value }) => value as number));
assert.equal(
  measured.reduce((sum, count) => sum + count),
  EVALUATIONS,
);
assert(Math.max(...heap) - (heap[0] ?? 0) < ALLOWED_GROWTH_MB, 'The heap grew after the first tenth.');
