import { BatchLogRecordProcessor } from '@opentelemetry/sdk-logs';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, ON, repeat } from '../support/flags.js';
import { startTelemetry } from '../support/telemetry.js';

/** How many records are exported of a burst of exposures and one error log of the app's, and whether that one is. */
async function burst(exposures, config = {}) {
  const logs = [];
  const exporter = {
    export: (batch, done) => setImmediate(done, { code: 0 }, logs.push(...batch)),
    async forceFlush() {},
    async shutdown() {},
  };
  // Older SDKs take the exporter as the first argument, and newer ones among the options.
  const processor = new BatchLogRecordProcessor({ ...exporter, exporter, ...config }, config);
  const { loggerProvider } = startTelemetry({ logging: { processors: [processor] } }).providers;
  const client = clientOf({ a: ON }, [new TelemetryHook({ signals: ['event'] })]);
  await repeat(exposures, (id) => client.getBooleanValue('a', false, { targetingKey: `user-${id}` }));
  loggerProvider.getLogger('app').emit({ severityNumber: 17, body: 'failed' });
  await loggerProvider.shutdown();
  return { exported: logs.length, hasError: logs.some(({ body }) => body === 'failed') };
}

test('with the SDK’s default queue, a burst of 10,000 exposures arrives, and so does the app’s next log', async () => {
  expect(await burst(10_000)).toEqual({ exported: 10_001, hasError: true });
});

test('the queue stays bounded', async () => expect((await burst(20_000)).exported).toBeLessThan(17_000));

test('a size that the user has set holds', async () => {
  expect((await burst(2000, { maxQueueSize: 600 })).exported).toBeLessThan(1200);
});
