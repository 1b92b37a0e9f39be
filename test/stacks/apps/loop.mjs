// One span with 1,000 evaluations, on whichever OpenTelemetry the runtime or an agent has registered.
import process from 'node:process';
import { OpenFeature } from '@openfeature/server-sdk';
import { trace } from '@opentelemetry/api';
import { observeProviderEvents, TelemetryHook, withTracking } from 'openfeature-otel-hooks';
import { provider, read } from './flags.mjs';

OpenFeature.addHooks(
  new TelemetryHook({
    signals: ['spanEvent', 'spanAttribute', 'metrics', 'event'],
    requests: process.env.REQUESTS === 'true',
    eventFilter: ({ flagKey }) => flagKey !== 'changing',
  }),
);
observeProviderEvents(OpenFeature);
await OpenFeature.setProviderAndWait(withTracking(provider));

await trace.getTracer('app').startActiveSpan('request', async (span) => {
  for (let index = 0; index < 500; index++) await read('steady');
  for (let index = 0; index < 499; index++) await read('changing', `v${index % 2}`);
  await read('later');
  for (let index = 0; index < 1000; index++) OpenFeature.getClient().track('bought');
  span.setAttribute('app.own', 'kept');
  span.end();
});
