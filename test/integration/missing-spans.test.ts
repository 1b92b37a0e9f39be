import { context, propagation, ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, memoryLogger, ON, repeat } from '../support/flags.js';
import { startServer } from '../support/http.js';
import { inSpan, resetTelemetry, startTelemetry } from '../support/telemetry.js';

const instrumentation = new HttpInstrumentation({ ignoreIncomingRequestHook: ({ url }) => url === '/health' });

/** `work(read)` is what the server does for each request. */
async function start(work = (read) => read(), isInstrumented = false) {
  const { providers } = startTelemetry();
  const logger = memoryLogger();
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests: true }, logger)]);
  const read = () => client.getBooleanValue('a', false);
  const send = await startServer((_request, response) => Promise.resolve(work(read)).then(() => response.end()));
  instrumentation.setTracerProvider(providers.tracerProvider);
  if (isInstrumented) instrumentation.enable();
  else instrumentation.disable();
  // As the app starts.
  await inSpan('start', read);
  await repeat(30, read);
  return { send, warnings: logger.lines };
}

describe('requests with no span give one warning, which names the loader hook,', () => {
  const ONE = [['warn', expect.stringMatching(/^TelemetryHook: HTTP requests have no span.*loader hook/)]];

  test('by the tenth', async () => {
    const { send, warnings } = await start();
    await repeat(9, () => send());
    expect(warnings).toEqual([]);
    await repeat(11, () => send());
    expect(warnings).toEqual(ONE);
  });

  test.each(['', `traceparent: 00-${'1'.repeat(32)}-${'2'.repeat(16)}-01\r\n`])(
    'also where the instrumentation has no tracer provider, with the headers %j',
    async (headers) => {
      const { send, warnings } = await start(undefined, true);
      trace.disable();
      propagation.setGlobalPropagator(new W3CTraceContextPropagator());
      instrumentation.setTracerProvider(trace.getTracerProvider());
      await repeat(20, () => send('/health'));
      expect(warnings).toEqual([]);
      await repeat(20, () => send('/', { headers }));
      expect(warnings).toEqual(ONE);
    },
  );

  test('also where only metrics are on', async () => {
    const { send, warnings } = await start();
    trace.disable();
    await repeat(20, () => send());
    expect(warnings).toEqual(ONE);
  });
});

describe('there is no warning', () => {
  test.each([
    ['under the instrumentation', undefined, true, '/'],
    ['for a health check that the instrumentation ignores', undefined, true, '/health'],
    ['if a timer reads flags during requests', (read) => context.with(ROOT_CONTEXT, read), true, '/'],
    ['if a framework makes the spans', (read) => inSpan('GET', read).then(read), false, '/'],
    ['for requests that read no flag', () => {}, false, '/'],
  ])('%s', async (_name, work, isInstrumented, path) => {
    const { send, warnings } = await start(work, isInstrumented);
    await repeat(20, () => send(path));
    expect(warnings).toEqual([]);
  });

  test('with no SDK at all', async () => {
    const { send, warnings } = await start();
    resetTelemetry();
    await repeat(20, () => send());
    expect(warnings).toEqual([]);
  });
});
