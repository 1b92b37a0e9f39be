// With no option, and every signal on.
import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { OpenFeature } from '@openfeature/server-sdk';
import fc from 'fast-check';
import { getRequestFlags, TelemetryHook, withTracking } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { ALL_SIGNALS, memoryLogger, ON, providerOf, repeat, throwing } from '../support/flags.js';
import { column, startTelemetry } from '../support/telemetry.js';

const [VALUE, VARIANT] = ['feature_flag.result.value', 'feature_flag.result.variant'];
const ID = 'feature_flag.context.id';
const FINGERPRINT = expect.stringMatching(/^#[\da-f]{4}$/);

/** One request, which reads a flag, tracks a conversion and logs an error. */
async function serve(
  provider,
  { key = 'flag', fallback = 'fallback', context = {}, options = {}, event = 'bought' } = {},
) {
  const telemetry = startTelemetry();
  await OpenFeature.setProviderAndWait(withTracking({ ...provider }, { ...options, signals: ALL_SIGNALS }));
  const hook = new TelemetryHook({ signals: ALL_SIGNALS, requests: true, ...options });
  const client = OpenFeature.getClient().setLogger(memoryLogger()).addHooks(hook);
  const span = await telemetry.request(async () => {
    await client.getObjectValue(key, fallback, context);
    client.track(event, context);
    telemetry.providers.loggerProvider.getLogger('app').emit({ severityNumber: 17, body: getRequestFlags() });
  });
  const [record, conversion] = telemetry.logs.slice(-3).map(({ attributes }) => attributes);
  return { record, conversion, tag: span.attributes[`flag.evaluation.${key}`], exported: await telemetry.everything() };
}
const serveFlag = (flag, settings?) => serve(providerOf(typeof flag === 'function' ? flag : () => flag), settings);

describe('a value', () => {
  test.each([
    ...[true, 0, 19.9, '', 'blue', 'dark-blue', 'layout_b', 'v2', 'gpt-4o', 'newCheckout', 'CONTROL', '1.2.3', 'en-GB'],
    ...['addToCart', 'checkoutV2', 'a11y', 'größer', '新版', '2026-12-31', 'claude-3-5-sonnet-20241022', '500ms'],
    ...['openai/gpt-4o', 'meta-llama/Llama-3.1-8B-Instruct', 'llama3.1:8b', '/api/v2', 'Europe/Berlin', 'PT30S'],
    ...['1h30m', '50%', '-1', '512Mi', '1.2.3+build5', '#ff0000'],
  ])('that is plain goes out: %j', async (value) => {
    expect(await serveFlag({ value })).toMatchObject({ record: { [VALUE]: value }, tag: value });
    expect((await serveFlag({ value, variant: 'v' })).record[VALUE]).toBe(value);
  });

  test.each([
    ...['pa55w0rd', 'sk_live_51Hq8ZkLw', 'ann@example.com', '203.0.113.9', '415-555-0123', '4111 1111 1111 1111'],
    ...['AKIAIOSFODNNEXAMPLE', 'xKq9Lm2P', 'https://example.test', 'one two three four five six seven', 'a\nb'],
    ...['John Smith', 'DE89 3704 0044 0532 0130 00', 'admin:hunter2@db', 'db.internal:5432/orders?pw=x'],
    { hook: 'https://hooks.example.test/T0/B0/XXXX', text: 'Dear customer '.repeat(50) },
  ])('that is not plain is a fingerprint, or left out beside a variant: %j', async (value) => {
    const alone = await serveFlag({ value });
    expect(alone).toMatchObject({ record: { [VALUE]: FINGERPRINT }, tag: alone.record[VALUE] });
    const named = await serveFlag({ value, variant: 'live' });
    expect({ value: named.record[VALUE], tag: named.tag }).toEqual({ value: undefined, tag: 'live' });
    expect(alone.exported + named.exported).not.toContain(JSON.stringify(value.hook ?? value).slice(1, -1));
  });

  test('has one fingerprint in every process, and another value has another', async () => {
    const values = ['a:b', 'a:c', { text: `${'x'.repeat(2000)}1` }, { text: `${'x'.repeat(2000)}2` }];
    const tags = [];
    for (const value of values) tags.push((await serveFlag({ value })).tag);
    expect(tags).toEqual(['#f18c', '#d3c5', '#5b62', '#ea8b']);
  });

  test('that is the default of a missing flag does not leave', async () => {
    const { tag, exported } = await serve(providerOf({}), { fallback: 'ghp_16C7e42F292c6912E7710c838' });
    expect(tag).toEqual(FINGERPRINT);
    expect(exported).not.toMatch(/ghp_|16C7e/);
  });

  test.each([
    'smtp-password',
    'DB_PASS',
    'clientSecret',
    'github.token',
    'stripeApiKey',
    'aws-credentials',
    'private_key',
  ])('under the key %s is redacted, however plain', async (key) => {
    const served = await serveFlag({ value: 'swordfish', variant: 'swordfish' }, { key });
    const failed = await serveFlag(throwing(new Error('cannot use swordfish')), { key, fallback: 'swordfish' });
    expect([served.record[VALUE], served.tag, failed.tag]).toEqual(Array(3).fill('[REDACTED]'));
    expect(served.exported + failed.exported).not.toContain('swordfish');
  });

  test.each([
    ['admin-password', 48291637],
    ['dbPwd', 'Winter2024'],
    ['adminPin', '739154'],
    ['DB_PASSWORD_STAGING', 'swordfish'],
  ])('under the key %s stays in: %j', async (key, value) => {
    for (const flag of [{ value }, { value, variant: 'live' }])
      expect((await serveFlag(flag, { key })).exported).not.toContain(String(value));
  });

  test.each(['password-reset-flow', 'token-budget'])('under the key %s leaves its variants apart', async (key) => {
    for (const name of ['old', 'new'])
      expect(await serveFlag({ value: name, variant: name }, { key })).toMatchObject({ record: { [VARIANT]: name } });
  });

  test.each([
    ['password-reset', true],
    ['max-tokens', 4096],
    ['tokenizer', 'bpe'],
    ['compass', 'north'],
  ])('under the key %s goes out: %j', async (key, value) => {
    expect((await serveFlag({ value }, { key })).tag).toBe(value);
  });

  test.each([{ valueAsVariant: true }, { captureValue: 'when-no-variant' }, { semconv: '1.16' }, { semconv: '1.29' }])(
    'that is not plain stays in under %j too',
    async (options) => expect((await serveFlag({ value: 'app:pa55w0rd' }, { options })).exported).not.toContain('pa55'),
  );

  test.each(['flag', 'smtp-password'])('under the key %s goes out whole with captureValue: always', async (key) => {
    const { tag } = await serveFlag({ value: 'app:pa55w0rd' }, { key, options: { captureValue: 'always' } });
    expect(tag).toBe('app:pa55w0rd');
  });
});

describe('a variant', () => {
  const value = { apiKey: 'sk_live_51Hq8ZkLw', mode: 'live' };

  test.each(['0', 'Variation 2', 'a1b2c3d4', 'größer', 'live', 'rule:7/b'])('goes out: %j', async (variant) => {
    expect(await serveFlag({ value, variant })).toMatchObject({ record: { [VARIANT]: variant }, tag: variant });
  });

  test.each([
    JSON.stringify(value),
    value.apiKey,
    'sk_live_51Hq8…',
    btoa(value.apiKey),
    encodeURIComponent(inspect(value)),
  ])('is a fingerprint if it spells a value that is not sent: %j', async (variant) =>
    expect(await serveFlag({ value, variant })).toMatchObject({ tag: FINGERPRINT }),
  );
});

test.each(['ann@example.com', '203.0.113.9', 'https://example.test/reset?user=ann'])(
  'the address %s leaves in no variant, reason, set id, version or name of an event',
  async (address) => {
    const flag = {
      value: 1,
      variant: address,
      reason: address,
      flagMetadata: { flagSetId: address, version: address },
    };
    const { record, exported } = await serveFlag(flag, { event: `invited ${address}` });
    expect(record).toMatchObject({ [VARIANT]: FINGERPRINT, 'feature_flag.version': FINGERPRINT });
    expect(exported).not.toContain(address);
  },
);

test('an error whose words are in the context keeps its meaning', async () => {
  const flag = { errorCode: 'GENERAL', errorMessage: "Flag 'wifi' is not enabled" };
  const { record } = await serveFlag(flag, { key: 'wifi', context: { status: 'not_verified' } });
  expect(record['error.message']).toBe("Flag 'wifi' is not enabled");
});

describe('an id', () => {
  const idsOf = async (context, provider = providerOf(() => ON)) => {
    const { record, conversion } = await serve(provider, { context });
    return [record[ID], conversion[ID]];
  };

  test.each(['user-7', '42', '9f1c2f0e-7b1d-4c55-8a43-0e6f3f1b2a77'])(
    'that is opaque goes out: %j',
    async (targetingKey) => expect(await idsOf({ targetingKey })).toEqual([targetingKey, targetingKey]),
  );

  test.each([
    ...['ann@example.com', '203.0.113.9', 'anon-203.0.113.9:443', '2001:db8::1', '::1', '2001:db8:0:1:2:3:4:5'],
    ...['+14155550123', 'Ann Lee', '李明', 'x'.repeat(65)],
    ...['ann.smith', '415-555-2671', '4111111111111111', 'q8ZkLw51HxKq9Lm2Pb7c3e42F292c691', 'ann'],
  ])('that is not opaque is the start of its SHA-256, in an exposure and its conversion: %j', async (targetingKey) => {
    const hash = createHash('sha256').update(targetingKey).digest('hex').slice(0, 16);
    expect(await idsOf({ targetingKey })).toEqual([hash, hash]);
  });

  test('goes out as it is through mapContextId', async () => {
    const settings = { context: { targetingKey: 'ann@example.com' }, options: { mapContextId: (id) => id } };
    expect((await serveFlag(ON, settings)).record[ID]).toBe('ann@example.com');
  });

  test.each([
    [{ kind: 'multi', organization: { targetingKey: 'o1' }, user: { targetingKey: 'u1' } }, 'u1'],
    [{ kind: 'multi', organization: { key: 'o1' }, device: { key: 'd1' } }, 'd1'],
    [{ kind: 'multi', organization: { key: 'o1' } }, 'o1'],
    [{ kind: 'organization', key: 'o1' }, 'o1'],
    [{ key: 'u1' }, 'u1'],
    [{ kind: 'multi', targetingKey: 't1', user: { key: 'u1' } }, 'u1'],
  ])('of LaunchDarkly’s context %j is %j', async (context, id) => {
    expect(
      await idsOf(
        context,
        providerOf(() => ON, 'launchdarkly-node-provider'),
      ),
    ).toEqual([id, id]);
  });

  test('is not taken from a field `key` for any other provider', async () => {
    expect(await idsOf({ key: 'sk_live_51Hq8ZkLw' })).toEqual([undefined, undefined]);
  });

  test('tells sixty users of one organization apart, for dedupe too', async () => {
    const { logs } = startTelemetry();
    OpenFeature.setProvider(providerOf(() => ON));
    const client = OpenFeature.getClient().addHooks(new TelemetryHook({ signals: ['event'], dedupe: true }));
    await repeat(120, (id) => {
      const user = { targetingKey: `u${id % 60}`, requestId: id };
      return client.getBooleanValue('flag', false, { kind: 'multi', organization: { targetingKey: 'o1' }, user });
    });
    expect(column(logs, ID)).toEqual(Array.from({ length: 60 }, (_, id) => `u${id}`));
  });
});

test('no random secret leaves, wherever a provider or a caller puts it', () => {
  const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
  const alphabets = [
    '0123456789abcdef',
    LETTERS,
    `${LETTERS}${LETTERS.toUpperCase()}0123456789`,
    `${LETTERS}0123456789+/=!$%&`,
  ];
  // A secret is drawn evenly, unlike fast-check's own strings.
  const secret = fc
    .tuple(fc.constantFrom(...alphabets), fc.integer({ min: 16, max: 40 }), fc.uuid())
    .map(([alphabet, length, seed]) => {
      const bytes = createHash('sha512').update(seed).digest().subarray(0, length);
      return Array.from(bytes, (byte) => alphabet[byte % alphabet.length]).join('');
    });
  const carrier = fc.constantFrom(
    (secret) => secret,
    (secret) => `postgres://app:${secret}@db/orders`,
    (secret) => `Bearer ${secret}`,
    (secret) => ({ deep: [{ key: secret }] }),
  );
  const place = fc.constantFrom(
    (value) => serveFlag({ value }),
    (value) => serveFlag({ value, variant: 'live' }),
    (value) => serveFlag({ value, variant: JSON.stringify(value) }),
    (fallback) => serveFlag({ errorCode: 'FLAG_NOT_FOUND' }, { fallback }),
    (value) => serveFlag(throwing(new Error(`cannot use ${inspect(value)} here`))),
    (value) => serveFlag({ errorCode: 'GENERAL', errorMessage: `cannot use ${value} here` }),
    (value) => serveFlag(ON, { context: { targetingKey: `${JSON.stringify(value)}@example.test`, value } }),
  );
  return fc.assert(
    fc.asyncProperty(secret, carrier, place, async (secret, carry, serveWith) => {
      const { exported } = await serveWith(carry(secret));
      expect(exported).toContain('feature_flag.evaluation');
      for (const part of [secret.slice(0, 10), secret.slice(-10)]) expect(exported).not.toContain(part);
    }),
    { seed: 20261231, numRuns: 500 },
  );
});
