import { InMemoryProvider, OpenFeature } from '@openfeature/web-sdk';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { EventHook } from 'openfeature-otel-hooks';

const exporter = new OTLPLogExporter({ url: `${location.origin}/v1/logs` });
const loggerProvider = new LoggerProvider({
  resource: resourceFromAttributes({ 'service.name': 'greeting-page' }),
  processors: [new BatchLogRecordProcessor({ exporter, scheduledDelayMillis: 500 })],
});

// A page evaluates the same flag at every render, so repeats are skipped.
OpenFeature.addHooks(new EventHook({ loggerProvider, dedupe: true }));

const greeting = { variants: { formal: 'Good day', casual: 'Hi there' }, defaultVariant: 'casual', disabled: false };
await OpenFeature.setProviderAndWait(new InMemoryProvider({ greeting }), { targetingKey: 'visitor-1' });

document.querySelector('button')?.addEventListener('click', () => {
  document.querySelector('output')?.replaceChildren(OpenFeature.getClient().getStringValue('greeting', 'Hello'));
});
