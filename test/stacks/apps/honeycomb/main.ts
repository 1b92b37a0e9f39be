import { HoneycombWebSDK } from '@honeycombio/opentelemetry-web';
import { InMemoryProvider, OpenFeature } from '@openfeature/web-sdk';
import { trace } from '@opentelemetry/api';
import { TelemetryHook } from 'openfeature-otel-hooks';

// Without `endpoint`, it sends to Honeycomb.
const sdk = new HoneycombWebSDK({ endpoint: location.origin, serviceName: 'page', skipOptionsValidation: true });
sdk.start();
if (location.search === '?advised') await import('./recipe.js');
else OpenFeature.addHooks(new TelemetryHook({ requests: true }));

const editor = { variants: { beta: true }, defaultVariant: 'beta', disabled: false };
await OpenFeature.setProviderAndWait(new InMemoryProvider({ editor }));
OpenFeature.getClient().getBooleanValue('editor', false);

document.body.innerHTML = '<button>Save</button>';
addEventListener('click', () => {
  trace.getTracer('page').startSpan('save').end();
  throw new Error('boom');
});
Object.assign(globalThis, { flush: () => sdk.forceFlush() });
