import { BatchLogRecordProcessor, InMemoryLogRecordExporter } from '@opentelemetry/sdk-logs';
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics';
import { BatchSpanProcessor, InMemorySpanExporter } from '@opentelemetry/sdk-trace';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, ON } from '../support/flags.js';
import { seriesOf, startTelemetry, totalsOf } from '../support/telemetry.js';

test('forceFlush exports what batching holds back, as a serverless function needs', async () => {
  const spans = new InMemorySpanExporter();
  const logs = new InMemoryLogRecordExporter();
  const metrics = new InMemoryMetricExporter(AggregationTemporality.DELTA);
  const scheduledDelayMillis = 60_000;
  const { providers, request } = startTelemetry({
    spanProcessors: [new BatchSpanProcessor({ exporter: spans, scheduledDelayMillis })],
    logging: { processors: [new BatchLogRecordProcessor({ exporter: logs, scheduledDelayMillis })] },
    readers: [new PeriodicExportingMetricReader({ exporter: metrics })],
  });
  const client = clientOf({ a: ON }, [new TelemetryHook({ signals: ['spanEvent', 'event', 'metrics'] })]);
  await request(() => Promise.all([1, 2, 3].map(() => client.getBooleanValue('a', false))));
  expect(spans.getFinishedSpans()).toEqual([]);
  expect(logs.getFinishedLogRecords()).toEqual([]);
  expect(metrics.getMetrics()).toEqual([]);

  await Promise.allSettled(Object.values(providers).map((provider) => provider.forceFlush()));
  expect(spans.getFinishedSpans()[0].events).toHaveLength(3);
  expect(logs.getFinishedLogRecords()).toHaveLength(3);
  expect(totalsOf(seriesOf(metrics.getMetrics()[0]))).toEqual({ requests: 3, success: 3, error: 0, active: 0 });
});
