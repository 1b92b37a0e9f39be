import { context, SpanStatusCode, trace } from '@opentelemetry/api';
import { AlwaysOffSampler } from '@opentelemetry/sdk-trace';
import { FlagSpanProcessor, TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, memoryLogger, repeat, throwing } from '../support/flags.js';
import { survivorsOf } from '../support/garbage.js';
import { idleProcessor, inSpan, REQUEST_ACTIVE, startTelemetry } from '../support/telemetry.js';

function start(options = {}, config = {}) {
  const telemetry = startTelemetry(config);
  const logger = memoryLogger();
  const hook = new TelemetryHook({ requests: true, ...options }, logger);
  const client = clientOf(({ variant }) => (variant ? { value: variant, variant } : { errorCode: 'GENERAL' }), [hook]);
  const readIn = (span, variant, key = 'a') =>
    context.with(trace.setSpan(context.active(), span), () =>
      inSpan('child', () => client.getStringValue(key, '', { variant })),
    );
  return {
    ...telemetry,
    logger,
    client,
    readIn,
    /** Starts a request that reads these variants, and returns its span. */
    async begin(...variants) {
      const span = trace.getTracer('app').startSpan('request');
      for (const variant of variants) await readIn(span, variant);
      return span;
    },
    open: async () =>
      Object.fromEntries(
        (await telemetry.series(REQUEST_ACTIVE)).map(({ labels, value }) => [Object.values(labels).join(' '), value]),
      ),
  };
}

test('a request is open, once, from its first flag until its span ends', async () => {
  const { begin, open, scraper } = start();
  const [first] = await Promise.all([begin('new', 'new'), begin('new'), begin('old'), begin()]);
  expect(await open()).toEqual({ 'a new': 2, 'a old': 1 });
  first.end();
  expect(await open()).toEqual({ 'a new': 1, 'a old': 1 });
  const { metrics } = (await scraper.collect()).resourceMetrics.scopeMetrics[0];
  expect(metrics.find(({ descriptor }) => descriptor.name === REQUEST_ACTIVE)).toMatchObject({
    isMonotonic: false,
    descriptor: { unit: '{request}' },
  });
});

test('it has the variant that the histogram would give it', async () => {
  const { begin, open } = start();
  await begin('new', 'old');
  await begin(undefined);
  expect(await open()).toEqual({ 'a new': 0, 'a _MIXED': 1, 'a _ERROR': 1 });
});

test.each([
  { way: 'fails', end: (span) => span.setStatus({ code: SpanStatusCode.ERROR }).end() },
  { way: 'is ended twice', end: (span) => span.end() ?? span.end() },
  { way: 'is ignored', requests: { ignore: () => true } },
  { way: 'meets callbacks that throw', requests: { ignore: throwing(new Error()), isError: throwing(new Error()) } },
])(
  'the count is back at 0 if it $way, also after a late evaluation',
  async ({ end = (span) => span.end(), requests = true }) => {
    const { begin, open, client } = start({ requests });
    const span = await begin('new');
    expect(await open()).toEqual({ 'a new': 1 });
    end(span);
    await context.with(trace.setSpan(context.active(), span), () => client.getStringValue('a', '', { variant: 'old' }));
    expect(await open()).toEqual({ 'a new': 0 });
  },
);

test.each([
  [{ requests: { flags: ['other'] } }, {}],
  [{ filter: () => false }, {}],
  [{ excludeAttributes: ['flag.evaluation.a'] }, {}],
  [{ excludeAttributes: ['feature_flag.result.variant'] }, { a: 1 }],
  [{ redactValues: ['a'] }, { 'a [REDACTED]': 1 }],
])('under %j, it counts as %j', async (options, expected) => {
  const { begin, open } = start(options);
  await begin('hunter2');
  expect(await open()).toEqual(expected);
});

test('past a flag’s 100 variants, it counts as _OTHER', async () => {
  const { begin, open } = start();
  await repeat(103, (id) => begin(`v${id}`));
  expect(Object.entries(await open()).slice(99)).toEqual([
    ['a v99', 1],
    ['a _OTHER', 3],
  ]);
});

test('past a limit on series that the user has set, flags are folded with a warning, and every count is back at 0', async () => {
  const views = [{ instrumentName: REQUEST_ACTIVE, aggregationCardinalityLimit: 2001 }];
  const { readIn, open, logger } = start({ signals: [] }, { views });
  const spans = ['old', 'new'].map(() => trace.getTracer('app').startSpan('request'));
  for (const [index, span] of spans.entries()) await repeat(1001, (id) => readIn(span, `v${index}`, `flag-${id}`));
  expect(await open()).toMatchObject({ 'flag-0 v0': 1, 'flag-0 v1': 1, '_OTHER _OTHER': 3 });
  for (const span of spans.reverse()) span.end();
  expect(new Set(Object.values(await open()))).toEqual(new Set([0]));
  expect(logger.lines).toContainEqual(['warn', expect.stringContaining('too many series')]);
});

test('a request that is not recorded is not counted, since its end reaches no processor', async () => {
  const { begin, open } = start(
    { requests: { includeUnsampled: false } },
    { tracing: { sampler: new AlwaysOffSampler() } },
  );
  await begin('new');
  expect(await open()).toEqual({});
});

test('beside a processor that is listed inside another, it counts once', async () => {
  const inner = new FlagSpanProcessor();
  const outer = { ...idleProcessor, onStart: (...args) => inner.onStart(...args), onEnd: (span) => inner.onEnd(span) };
  const { begin, open } = start({}, { spanProcessors: [outer] });
  const spans = [await begin('new'), await begin('new')];
  expect(await open()).toEqual({ 'a new': 2 });
  for (const span of spans) span.end();
  expect(await open()).toEqual({ 'a new': 0 });
});

test('a request that never ends is still counted when nothing of it is left', async () => {
  const { begin, open, started, spans } = start();
  const references = await Promise.all(Array.from({ length: 50 }, async () => new WeakRef(await begin('new'))));
  started.length = spans.length = 0;
  expect(await survivorsOf(references)).toBe(0);
  expect(await open()).toEqual({ 'a new': 50 });
});
