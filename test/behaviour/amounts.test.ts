import { OpenFeature } from '@openfeature/server-sdk';
import { AlwaysOffSampler } from '@opentelemetry/sdk-trace';
import { TelemetryHook, withTracking } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { memoryLogger, providerOf, repeat } from '../support/flags.js';
import { AMOUNT, countsOf, inSpan, startTelemetry } from '../support/telemetry.js';

const TOKENS = 'gen_ai.usage.output_tokens';
const amounts = ['purchase', 'purchase.value', TOKENS];

async function start(options = { requests: { amounts } }, config = {}) {
  const { series } = startTelemetry(config);
  const logger = memoryLogger();
  await OpenFeature.setProviderAndWait(withTracking(providerOf(({ variant }) => ({ value: 1, variant }))));
  const client = OpenFeature.getClient().addHooks(new TelemetryHook(options, logger));
  /** The purchase comes before the flag is read, and the two calls of a model after it. */
  const serve = (variant, value = 20, targetingKey?) =>
    inSpan('GET', async () => {
      client.track('purchase', {}, { value });
      client.track('viewed');
      await client.getNumberValue('a', 0, { variant, targetingKey });
      await repeat(2, () => inSpan('chat', (span) => span.setAttribute(TOKENS, 50)));
    });
  return { serve, series, client, warnings: logger.lines, counts: async () => countsOf(await series(AMOUNT)) };
}

test.each([{}, { tracing: { sampler: new AlwaysOffSampler() } }])(
  'a request adds up its calls of track, their values and an attribute of its spans, under %j',
  async (config) => {
    const { serve, counts } = await start(undefined, config);
    await repeat(2, () => serve('old'));
    expect(await counts()).toEqual(['a old purchase 2', 'a old purchase.value 40', `a old ${TOKENS} 200`]);
  },
);

test('a request that does not read the flag adds nothing to it', async () => {
  const { client, counts } = await start();
  await inSpan('GET', () => client.getNumberValue('a', 0, { variant: 'old' }));
  await inSpan('POST', () => client.track('purchase'));
  expect(await counts()).toEqual([]);
});

test('values that are negative or not finite are left out, with one warning', async () => {
  const { serve, counts, warnings } = await start();
  for (const value of [-5, NaN, Infinity, 7]) await serve('old', value);
  expect(await counts()).toEqual(expect.arrayContaining(['a old purchase 4', 'a old purchase.value 7']));
  expect(warnings).toEqual([['warn', expect.stringContaining('"purchase.value" is negative or not finite')]]);
});

test('for a flag that is split in two, an amount has at most 34 series', async () => {
  const { serve, series } = await start({ requests: { amounts: ['purchase'] } });
  await repeat(400, (id) => serve(id % 2 ? 'old' : 'new', 1, id < 10 ? undefined : `user-${id}`));
  expect(await series(AMOUNT)).toHaveLength(34);
});

test.each([{ requests: true }, { requests: { amounts: [TOKENS] }, excludeAttributes: [TOKENS] }])(
  'under %j there is none',
  async (options) => {
    const { serve, counts } = await start(options);
    await serve('old');
    expect(await counts()).toEqual([]);
  },
);

test('more than ten are refused', () => {
  expect(() => new TelemetryHook({ requests: { amounts: [...'abcdefghijk'] } })).toThrow(/amounts/);
});
