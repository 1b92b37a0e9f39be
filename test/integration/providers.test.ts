import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { createOpenFeatureAdapter } from '@flags-sdk/openfeature';
import { integrations } from '@launchdarkly/node-server-sdk';
import { TracingHook } from '@launchdarkly/node-server-sdk-otel';
import { LaunchDarklyProvider } from '@launchdarkly/openfeature-node-server';
import { EnvVarProvider } from '@openfeature/env-var-provider';
import { FlagdProvider } from '@openfeature/flagd-provider';
import { FliptProvider } from '@openfeature/flipt-provider';
import { OpenFeature } from '@openfeature/server-sdk';
import { context, propagation } from '@opentelemetry/api';
import { flag } from 'flags/next';
import {
  BaggageHook,
  EventHook,
  observeProviderEvents,
  SpanEventHook,
  TelemetryHook,
  withTracking,
} from 'openfeature-otel-hooks';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { memoryLogger } from '../support/flags.js';
import { column, countsOf, REQUEST_ENDED, startTelemetry } from '../support/telemetry.js';

const FLAGS = 'examples/flags/flags.json';
/** The start of the SHA-256 of `ann`. */
const ANN = '49915e0d7d4b402e';
const ann = { targetingKey: 'ann' };
const flagd = (offlineFlagSourcePath = FLAGS) =>
  new FlagdProvider({ resolverType: 'in-process', offlineFlagSourcePath });

async function eventsOf(provider, work, hook = new SpanEventHook({ excludeExceptions: true })) {
  const { request } = startTelemetry();
  await OpenFeature.setProviderAndWait(provider);
  const span = await request(() => work(OpenFeature.getClient().addHooks(hook)));
  return span.events.map(({ name, attributes }) => ({ name, ...attributes }));
}

describe('flagd', () => {
  test.each(['before', 'after'])(
    'splits sessions by their id in the baggage, with that hook %s ours',
    async (place) => {
      const { logs } = startTelemetry();
      await OpenFeature.setProviderAndWait(flagd());
      const hooks = [new BaggageHook({ targetingKey: 'session.id' }), new EventHook()];
      const client = OpenFeature.getClient().addHooks(...(place === 'before' ? hooks : hooks.reverse()));
      const sessions = Array.from({ length: 40 }, (_, id) => `session-${id}`);
      function call(value) {
        const withBaggage = propagation.setBaggage(
          context.active(),
          propagation.createBaggage({ 'session.id': { value } }),
        );
        return context.with(withBaggage, () =>
          client.getStringDetails('fib-algorithm', '').then(({ variant }) => variant),
        );
      }

      const variants = await Promise.all(sessions.map(call));
      expect(await Promise.all(sessions.map(call))).toEqual(variants);
      expect(new Set(variants)).toEqual(new Set(['fast', 'slow']));
      expect(column(logs, 'feature_flag.context.id').sort()).toEqual([...sessions, ...sessions].sort());
    },
  );

  test('gives variant, reason, set id and version, also through withTracking', async () => {
    const events = await eventsOf(withTracking(flagd()), async (client) => {
      await client.getStringValue('fib-algorithm', '', { targetingKey: 'user-0' });
      await client.getObjectValue('fib-limits', {});
      await client.getBooleanValue('gone', false);
      await client.getBooleanValue('fib-limits', false);
      client.track('subscribed', ann);
    });
    expect(events[0]).toEqual({
      name: 'feature_flag.evaluation',
      'feature_flag.key': 'fib-algorithm',
      'feature_flag.provider.name': 'flagd',
      'feature_flag.result.variant': 'fast',
      'feature_flag.result.value': 'iterative',
      'feature_flag.result.reason': 'targeting_match',
      'feature_flag.context.id': 'user-0',
      'feature_flag.set.id': 'fibonacci',
      'feature_flag.version': '1',
    });
    expect(events.slice(1)).toMatchObject([
      { 'feature_flag.result.variant': expect.any(String), 'feature_flag.result.reason': 'static' },
      { 'error.type': 'flag_not_found' },
      { 'error.type': 'type_mismatch' },
      { name: 'feature_flag.tracking', 'feature_flag.context.id': ANN },
    ]);
  });

  test('a rule that takes a field for a variant fails without quoting the field', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'flags-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const flag = { state: 'ENABLED', variants: { on: true }, defaultVariant: 'on', targeting: { var: 'email' } };
    writeFileSync(join(folder, 'flags.json'), JSON.stringify({ flags: { flag } }));
    const evaluate = (client) => client.getBooleanValue('flag', false, { email: 'someone@example.test' });
    const events = await eventsOf(flagd(join(folder, 'flags.json')), evaluate, new SpanEventHook());
    expect(events[1]['error.message']).toContain('Variant … not found');
    expect(JSON.stringify(events)).not.toContain('someone');
  });

  test('editing the flag file gives an event that names the flag', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'flags-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = join(folder, 'flags.json');
    copyFileSync(FLAGS, file);
    const { logs } = startTelemetry();
    onTestFinished(observeProviderEvents(OpenFeature));
    await OpenFeature.setProviderAndWait(flagd(file));

    // The provider's watcher takes its first look in the background, and would miss a single edit made before that.
    const edited = readFileSync(FLAGS, 'utf8').replace('["slow", 50]', '["slow", 5]');
    await vi.waitFor(
      () => {
        writeFileSync(file, edited);
        expect(logs.at(-1).attributes).toEqual({
          'feature_flag.provider.name': 'flagd',
          'feature_flag.provider.event': 'configuration_changed',
          'feature_flag.provider.flags_changed': ['fib-algorithm'],
        });
      },
      { timeout: 30_000, interval: 700 },
    );
  });
});

describe('env-var', () => {
  test('a database’s address leaves neither as a value nor in an error', async () => {
    vi.stubEnv('ORDERS_DB', 'postgres://app:pa55w0rd@db.internal/orders');
    onTestFinished(() => void vi.unstubAllEnvs());
    const events = await eventsOf(new EnvVarProvider(), async (client) => {
      await client.getStringValue('orders-db', '');
      await client.getNumberValue('orders-db', 0);
    });
    expect(events[0]['feature_flag.result.value']).toMatch(/^#\w{4}$/);
    expect(events.at(-1)['error.message']).toBe('… is not a number');
    expect(JSON.stringify(events)).not.toMatch(/pa55|db\.internal/);
  });

  test('gives no variant, and no error quotes a bad value', async () => {
    vi.stubEnv('NEW_CART', 'true').stubEnv('PLAIN', 'maybe').stubEnv('DB_PASSWORD', 'hunter2');
    onTestFinished(() => void vi.unstubAllEnvs());
    const events = await eventsOf(
      new EnvVarProvider(),
      async (client) => {
        for (const key of ['new-cart', 'plain', 'db-password']) await client.getBooleanValue(key, false);
      },
      new SpanEventHook({ redactValues: [/password/] }),
    );
    expect(events[0]).toEqual({
      name: 'feature_flag.evaluation',
      'feature_flag.key': 'new-cart',
      'feature_flag.provider.name': 'environment variable',
      'feature_flag.result.value': true,
      'feature_flag.result.reason': 'static',
    });
    expect(events[2]['error.message']).toBe('Unable to cast … to a boolean');
    expect(events[4]['error.type']).toBe('parse_error');
    expect(JSON.stringify(events)).not.toContain('hunter2');
  });
});

describe('LaunchDarkly', () => {
  async function launchDarkly(hooks = []) {
    const data = new integrations.TestData();
    await data.update(
      data.flag('beta').booleanFlag().fallthroughVariation(false).ifMatch('user', 'key', 'ann').thenReturn(true),
    );
    const offline = { updateProcessor: data.getFactory(), sendEvents: false, diagnosticOptOut: true };
    return new LaunchDarklyProvider('no-key', { ...offline, logger: memoryLogger(), hooks });
  }

  test('gives its own reasons, and the variation’s index as the variant', async () => {
    const events = await eventsOf(withTracking(await launchDarkly()), async (client) => {
      await client.getBooleanValue('beta', false, ann);
      await client.getBooleanValue('beta', false, { targetingKey: 'bob' });
      await client.getBooleanValue('gone', false, ann);
    });
    expect(events).toMatchObject([
      {
        'feature_flag.provider.name': 'launchdarkly-node-provider',
        'feature_flag.result.reason': 'rule_match',
        'feature_flag.result.variant': '0',
        'feature_flag.result.value': true,
      },
      { 'feature_flag.result.reason': 'fallthrough', 'feature_flag.result.variant': '1' },
      { 'error.type': 'flag_not_found' },
    ]);
  });

  test.each([
    { kind: 'multi', organization: { targetingKey: 'acme' }, user: { targetingKey: 'ann' } },
    { kind: 'multi', organization: { key: 'acme' }, user: { key: 'ann' } },
    { key: 'ann' },
  ])('the id is the key that its rule matches in %j', async (context) => {
    const [event] = await eventsOf(await launchDarkly(), (client) => client.getBooleanValue('beta', false, context));
    expect(event).toMatchObject({ 'feature_flag.result.reason': 'rule_match', 'feature_flag.context.id': ANN });
  });

  test.each([
    [undefined, ['feature_flag', 'feature_flag.evaluation']],
    [['spanAttribute', 'metrics'], ['feature_flag']],
  ])('beside its own TracingHook, the signals %j give the events %j', async (signals, expected) => {
    const provider = await launchDarkly([new TracingHook()]);
    const events = await eventsOf(
      provider,
      (client) => client.getBooleanValue('beta', false, ann),
      new TelemetryHook({ signals }),
    );
    expect(events.map(({ name }) => name)).toEqual(expected);
  });
});

test('Vercel’s Flags SDK gives the provider’s record, once for each request', async () => {
  const events = await eventsOf(flagd(), async (client) => {
    const algorithm = flag({
      key: 'fib-algorithm',
      defaultValue: 'none',
      identify: () => ({ targetingKey: 'user-0' }),
      adapter: createOpenFeatureAdapter(client).stringValue(),
    });
    const request = { headers: {}, cookies: {} };
    expect(await algorithm(request)).toBe('iterative');
    expect(await algorithm(request)).toBe('iterative');
  });
  expect(events).toMatchObject([
    {
      'feature_flag.provider.name': 'flagd',
      'feature_flag.result.variant': 'fast',
      'feature_flag.context.id': 'user-0',
    },
  ]);
});

test.each([
  [undefined, ['algorithm fast 1', 'algorithm slow 1'], []],
  [true, ['algorithm fast 1', 'algorithm slow 1'], []],
])('Flipt names no variant: with valueAsVariant %s, the series are %j', async (valueAsVariant, counts, lines) => {
  // Flipt's evaluation API, which serves each user the variant of their own name.
  const flipt = createServer(async (request, response) =>
    response.end(JSON.stringify({ match: true, variantKey: (await json(request)).entityId })),
  );
  await once(flipt.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void flipt.close());
  const { request, series } = startTelemetry();
  await OpenFeature.setProviderAndWait(
    new FliptProvider('default', { url: `http://127.0.0.1:${flipt.address().port}` }),
  );
  const logger = memoryLogger();
  const client = OpenFeature.getClient().addHooks(new TelemetryHook({ requests: true, valueAsVariant }, logger));

  for (const targetingKey of ['fast', 'slow'])
    await request(() => client.getStringValue('algorithm', '', { targetingKey }));
  expect(countsOf(await series(REQUEST_ENDED))).toEqual(counts);
  expect(logger.lines).toEqual(lines);
});
