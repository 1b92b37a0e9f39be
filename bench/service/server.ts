// The example service's app under one set-up, named on the command line with the share of traces to sample.
// On each message from its parent it flushes its telemetry, and answers with the CPU time that it has used.
import type { AddressInfo } from 'node:net';
import { FlagdProvider } from '@openfeature/flagd-provider';
import { OpenFeature } from '@openfeature/server-sdk';
import { metrics } from '@opentelemetry/api';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { BatchLogRecordProcessor } from '@opentelemetry/sdk-logs';
import type { MeterProvider } from '@opentelemetry/sdk-metrics';
import { NodeSDK } from '@opentelemetry/sdk-node';
import { BatchSpanProcessor, TraceIdRatioBasedSampler } from '@opentelemetry/sdk-trace';
import { TelemetryHook, type TelemetryHookOptions } from 'openfeature-otel-hooks';
import { instrumentations } from '../../examples/service/instrumentations.js';

const HOOK_OPTIONS: Record<string, TelemetryHookOptions> = {
  default: {},
  lean: { signals: ['spanAttribute', 'metrics'] },
  requests: { requests: true },
  sampled: { requests: { includeUnsampled: false } },
};

const [setUp = '', ratio] = process.argv.slice(2);
const options = HOOK_OPTIONS[setUp];
// The queue holds a whole round, so that no span is dropped uncounted.
const spans = new BatchSpanProcessor({ exporter: new OTLPTraceExporter(), maxQueueSize: 100_000 });
const logs = new BatchLogRecordProcessor({ exporter: new OTLPLogExporter() });

new NodeSDK({
  instrumentations,
  resourceDetectors: [],
  sampler: new TraceIdRatioBasedSampler(Number(ratio)),
  spanProcessors: [spans],
  logRecordProcessors: [logs],
}).start();
if (options) OpenFeature.addHooks(new TelemetryHook(options));

await OpenFeature.setProviderAndWait(
  new FlagdProvider({ resolverType: 'in-process', offlineFlagSourcePath: 'examples/flags/flags.json' }),
);
const { app } = await import('../../examples/service/app.js');
// tsx turns these on, and they make a stack dearer than it is in a plain Node process.
process.setSourceMapsEnabled(false);
const server = app.listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));

process.on('disconnect', () => process.exit());
process.on('message', async () => {
  await Promise.all([spans, logs, metrics.getMeterProvider() as MeterProvider].map((one) => one.forceFlush()));
  const { user, system } = process.cpuUsage();
  process.send?.(user + system);
});
