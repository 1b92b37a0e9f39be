// The standard FLAGD_* variables say where the flags come from.
import { FlagdProvider } from '@openfeature/flagd-provider';
import { OpenFeature } from '@openfeature/server-sdk';
import { BaggageHook, observeProviderEvents, TelemetryHook, withTracking } from 'openfeature-otel-hooks';

OpenFeature.addHooks(
  new BaggageHook({ keys: ['tenant'] }),
  new TelemetryHook({
    signals: ['spanEvent', 'spanAttribute', 'event', 'metrics'],
    requests: true,
    attributeMapper: ({ context }) => ({ tenant: context.tenant }),
    metricAttributes: ['tenant'],
  }),
);
observeProviderEvents(OpenFeature);

/** Waits for the flags. If they do not come, the service runs on its defaults while the provider retries. */
export async function connectFlags(): Promise<void> {
  const provider = withTracking(new FlagdProvider(), { signals: ['spanEvent', 'event', 'metrics'] });
  await OpenFeature.setProviderAndWait(provider).catch((error: Error) =>
    console.error(`No flags yet: ${error.message}`),
  );
}
