import { InMemoryProvider, OpenFeature, OpenFeatureProvider, useFlag } from '@openfeature/react-sdk';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { useState } from 'react';
import { createRoot } from 'react-dom/client';

const exporter = new OTLPLogExporter({ url: `${location.origin}/v1/logs` });
const loggerProvider = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter })] });
const advised = { dedupe: true, eventFilter: (_context, { errorCode }) => errorCode !== 'PROVIDER_NOT_READY' };
const signals = ['event', 'spanAttribute'];
OpenFeature.addHooks(new TelemetryHook({ signals, loggerProvider, ...(location.search === '?advised' && advised) }));

// The provider is still starting at the first render.
const provider = new InMemoryProvider({
  greeting: { variants: { casual: 'Hi' }, defaultVariant: 'casual', disabled: false },
});
OpenFeature.setProvider(
  Object.assign(provider, { initialize: () => new Promise((resolve) => addEventListener('click', resolve)) }),
);

function Greeting() {
  const [clicks, setClicks] = useState(0);
  return <button onClick={() => setClicks(clicks + 1)}>{`${useFlag('greeting', 'Hello').value} ${clicks}`}</button>;
}

createRoot(document.querySelector('main')).render(
  <OpenFeatureProvider>
    <Greeting />
  </OpenFeatureProvider>,
);
// Unlike a flush, this lets no record of one page load arrive during the next.
addEventListener('dblclick', () => loggerProvider.shutdown().then(() => (document.title = 'flushed')));
