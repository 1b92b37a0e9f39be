// Vue's `reactive` makes a Proxy of all that can be reached from its state: from a span or a logger, that is the processors.
import { context, trace } from '@opentelemetry/api';
import { BaggageHook, FlagLogRecordProcessor, FlagSpanProcessor, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { reactive } from 'vue';
import { clientOf, memoryLogger, ON } from '../support/flags.js';
import { countsOf, createTelemetry, register, REQUEST_ENDED, sdkWarnings } from '../support/telemetry.js';

const listed = () => ({ spanProcessors: [new FlagSpanProcessor()], logProcessors: [new FlagLogRecordProcessor()] });

describe.each([
  ['the option', { requests: true }, () => ({})],
  ['listed processors', {}, listed],
  ['both', { requests: true }, listed],
])('with %s', (_name, options, config) => {
  test.each(['tracer', 'logger', 'span', 'span at its end', 'hook', 'providers'])(
    'a request is whole though reactive state holds the %s',
    async (held) => {
      const hold = (name, value) => (name === held ? reactive({ value }).value : value);
      const telemetry = createTelemetry(config());
      // The metrics SDK loses its own measurements behind a Proxy.
      const providers = { ...hold('providers', telemetry.providers), meterProvider: telemetry.providers.meterProvider };
      register({ providers });
      const hookLogger = memoryLogger();
      const hooks = [new BaggageHook({ keys: [] }), new TelemetryHook({ ...options, dedupe: true }, hookLogger)];
      const client = clientOf({ a: ON }, hold('hook', hooks));
      const logger = hold('logger', providers.loggerProvider.getLogger('app'));

      const span = hold('tracer', providers.tracerProvider.getTracer('app')).startSpan('request');
      for (const active of [span, hold('span', span)]) {
        await context.with(trace.setSpan(context.active(), active), () => client.getBooleanValue('a', false));
      }
      context.with(trace.setSpan(context.active(), hold('span', span)), () => logger.emit({ severityNumber: 17 }));
      hold('span at its end', span).end();

      expect({
        span: span.attributes,
        events: span.events.length,
        log: telemetry.logs[0].attributes,
        counts: countsOf(await telemetry.series(REQUEST_ENDED)),
        warnings: [...hookLogger.lines, ...sdkWarnings],
      }).toEqual({
        span: { 'flag.evaluation.a': 'on' },
        events: 1,
        log: { 'flag.evaluation.a': 'on' },
        counts: ['a on 1'],
        warnings: [],
      });
    },
  );
});
