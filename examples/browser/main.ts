import { InMemoryProvider, OpenFeature } from '@openfeature/web-sdk';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { FlagLogRecordProcessor, TelemetryHook } from 'openfeature-otel-hooks';

const exporter = new OTLPLogExporter({ url: `${location.origin}/v1/logs` });
const loggerProvider = new LoggerProvider({
  resource: resourceFromAttributes({ 'service.name': 'greeting-page' }),
  processors: [new FlagLogRecordProcessor(), new BatchLogRecordProcessor({ exporter, scheduledDelayMillis: 500 })],
});

// A page evaluates the same flag at every render, so repeats are skipped. `spanAttribute` gives the page its flags.
OpenFeature.addHooks(new TelemetryHook({ signals: ['event', 'spanAttribute'], loggerProvider, dedupe: true }));

addEventListener('error', ({ message }) =>
  loggerProvider.getLogger('page').emit({ severityNumber: 17, body: message }),
);

const greeting = { variants: { formal: 'Good day', casual: 'Hi there' }, defaultVariant: 'casual', disabled: false };
await OpenFeature.setProviderAndWait(new InMemoryProvider({ greeting }), { targetingKey: 'visitor-1' });

document.querySelector('#greet')?.addEventListener('click', () => {
  document.querySelector('output')?.replaceChildren(OpenFeature.getClient().getStringValue('greeting', 'Hello'));
});
document.querySelector('#fail')?.addEventListener('click', () => {
  throw new Error('the page failed');
});
