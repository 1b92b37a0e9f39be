import * as server from '@openfeature/server-sdk';
import * as web from '@openfeature/web-sdk';
import { EVALUATION_SPAN_KEY, TelemetryHook, withTracking } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { ALL_SIGNALS, memoryLogger, ON, providerOf, throwing } from '../support/flags.js';
import { column, ERROR, startTelemetry, sum } from '../support/telemetry.js';

const multiOf = (sdk, children, strategy?) =>
  new sdk.MultiProvider(
    children.map((provider) => ({ provider })),
    strategy,
  );

test('one hook on two children that run at once gives each its own evaluation', async () => {
  const { started, spans, logs, totals } = startTelemetry();
  const logger = memoryLogger();
  const attributeMapper = ({ hookData }) => ({ span: hookData.get(EVALUATION_SPAN_KEY).spanContext().spanId });
  const hooks = [new TelemetryHook({ signals: ALL_SIGNALS, attributeMapper }, logger)];
  const slow = { ...providerOf({ flag: () => new Promise((resolve) => setTimeout(resolve, 5, ON)) }, 'slow'), hooks };
  const broken = { ...providerOf({ flag: throwing(new Error('boom')) }, 'broken'), hooks };
  await server.OpenFeature.setProviderAndWait(multiOf(server, [slow, broken], new server.ComparisonStrategy(slow)));
  await server.OpenFeature.getClient().getBooleanValue('flag', false);

  const [first, second] = started.map((span) => span.spanContext().spanId);
  expect(spans.map(({ attributes, events }) => [attributes.span, attributes['error.type'], events.length])).toEqual([
    [second, 'general', 1],
    [first, undefined, 0],
  ]);
  expect(logs.map(({ spanContext }) => spanContext.spanId)).toEqual([second, second, first]);
  expect(await totals()).toEqual({ requests: 2, success: 1, error: 1, active: 0 });
  expect(logger.lines).toEqual([]);
});

describe.each([
  ['server', server],
  ['web', web],
])('on the %s SDK', (_name, sdk) => {
  test.each([
    ['FirstMatchStrategy', {}, 'flag_not_found'],
    ['FirstSuccessfulStrategy', {}, 'flag_not_found'],
    ['FirstSuccessfulStrategy', { flag: { errorCode: 'PARSE_ERROR' } }, 'general'],
  ])('under %s, a missing flag and %j are %s', async (strategy, flags, type) => {
    const { series, logs } = startTelemetry();
    await sdk.OpenFeature.setProviderAndWait(
      multiOf(sdk, [providerOf({}, 'a'), providerOf(flags, 'b')], new sdk[strategy]()),
    );
    await sdk.OpenFeature.getClient()
      .addHooks(new TelemetryHook({ signals: ALL_SIGNALS }))
      .getBooleanValue('flag', false);

    expect((await series(ERROR)).map(({ labels }) => labels['error.type'])).toEqual([type]);
    expect(logs[0].attributes['exception.type']).toEqual(type.toUpperCase());
    expect(logs[1].attributes['error.type']).toEqual(type);
    expect(column(logs, 'feature_flag.provider.name')[1]).toContain('MultiProvider');
  });

  test('a conversion counts once if both the MultiProvider and its children are wrapped', async () => {
    const { series } = startTelemetry();
    await sdk.OpenFeature.setProviderAndWait(
      withTracking(
        multiOf(
          sdk,
          ['a', 'b'].map((name) => withTracking(providerOf({}, name))),
        ),
      ),
    );
    sdk.OpenFeature.getClient().track('bought');
    expect(sum(await series('feature_flag.tracking.events'))).toBe(1);
  });
});
