import { inspect } from 'node:util';
import { InMemoryProvider, OpenFeature, ParseError } from '@openfeature/server-sdk';
import { EventHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, everyHook, memoryLogger, ON, throwing } from '../support/flags.js';
import { SUCCESS, startTelemetry } from '../support/telemetry.js';

const boom = throwing(new Error('boom'));

/** Evaluates `flag` for the user ann-1984 with every hook on. */
async function evaluate(options, flag) {
  const telemetry = startTelemetry();
  const client = clientOf({ flag }, everyHook({ setSpanErrorStatus: true, ...options }, memoryLogger()));
  await telemetry.request(() =>
    client.getStringValue('flag', 'fallback', { targetingKey: 'ann-1984', email: 'ann@example.com' }),
  );
  return { ...telemetry, record: telemetry.logs.at(-1)?.attributes, exported: await telemetry.everything() };
}

describe('filter', () => {
  test.each([
    ['returns false', () => false],
    ['throws', boom],
    ['returns a promise', async () => true],
  ])('there is no telemetry if it %s', async (_name, filter) => {
    const { exported } = await evaluate({ filter }, boom);
    expect(exported).not.toMatch(/flag|boom/);
  });

  test('decides for each evaluation', async () => {
    const { logs } = startTelemetry();
    const client = clientOf({ a: ON, b: ON }, [new EventHook({ filter: ({ flagKey }) => flagKey === 'b' })]);
    for (const key of 'aba') await client.getBooleanValue(key, false);
    expect(logs).toMatchObject([{ attributes: { 'feature_flag.key': 'b' } }]);
  });
});

test.each([
  ['plain', 'v', true],
  ['always', 'v', true],
  ['when-no-variant', 'v', false],
  ['when-no-variant', undefined, true],
  ['never', undefined, false],
])('captureValue %s with the variant %s shows the value: %s', async (captureValue, variant, shown) => {
  const { exported } = await evaluate({ captureValue }, { value: 'hunter2', variant });
  expect(exported.includes('hunter2')).toBe(shown);
});

describe('redactValues', () => {
  test.each([['flag'], [/^fl/], [/flag/g]])('%s hides the value in every signal', async (pattern) => {
    const { record, exported } = await evaluate({ redactValues: [pattern] }, { value: 'hunter2', variant: 'prod' });
    expect(record).toMatchObject({ 'feature_flag.result.value': '[REDACTED]', 'feature_flag.result.variant': 'prod' });
    expect(exported).not.toContain('hunter2');
  });

  test('holds when a processor logs the span object itself', async () => {
    const options = { redactValues: ['flag'], mapContextId: () => 'hashed', dedupe: true };
    const { spans } = await evaluate(options, { value: 'hunter2' });
    // As `console.dir` does, and `console.log` where a span has no inspector of its own.
    const logged = inspect(spans.at(-1), { depth: 4, showHidden: true, customInspect: false });
    expect(logged).toContain('[REDACTED]');
    expect(logged).not.toMatch(/hunter2|ann-1984/);
  });

  test('leaves other flags alone', async () => {
    expect((await evaluate({ redactValues: ['fla', /^x/] }, { value: 'plain' })).exported).toContain('plain');
  });

  test('covers a variant named after the value, and what the mapper is shown', async () => {
    const options = { redactValues: ['flag'], attributeMapper: (_context, details) => ({ details }) };
    expect((await evaluate(options, { value: 'hunter2', variant: 'is-hunter2' })).exported).not.toContain('hunter2');
  });

  const config = { user: 'app', auth: { password: 'hunter2-Xy' } };

  test.each([
    [config, JSON.stringify(config)],
    [config, JSON.stringify({ auth: config.auth, user: 'app' }, null, 2)],
    [config, 'password=hunter2-Xy'],
    [config, encodeURIComponent(JSON.stringify(config))],
    [config, btoa(JSON.stringify(config))],
    ...['contraseña-secreta', 'élan vital', 'José', 'é', '秘密', 'abc'].flatMap((value) =>
      ['base64', 'base64url'].map((form) => [value, Buffer.from(value).toString(form)]),
    ),
    ['élan vital', btoa('élan vital')],
    [{ clé: 'émeraude' }, Buffer.from('{"clé":"émeraude"}').toString('base64')],
    ['éléphant-de-la-savane', Buffer.from('éléphant-de-la-savane').toString('base64').slice(0, 23)],
    [{ a: 1 }, '{"a":1}'],
    [[1, 2], '[1,2]'],
    ['hunter2', 'HUNTER2'],
    ['say "hunter2"', JSON.stringify('say "hunter2"')],
    ['postgres://app:hunter2@db/main', 'postgres://app:hun…'],
    [42, 'limit-42'],
    ['abc', 'xabcx'],
    [{ host: 'db', password: 'correct-horse-battery' }, 'correct-hors...'],
    [true, 'True'],
  ])('the value %j is spelled by the variant %j, which goes too', async (value, variant) => {
    const { record, spans, series } = await evaluate({ redactValues: ['flag'] }, { value, variant });
    const name = 'feature_flag.result.variant';
    const shown = [
      record[name],
      spans.at(-1).attributes['flag.evaluation.flag'],
      (await series(SUCCESS))[0].labels[name],
    ];
    expect(shown).toEqual(Array(3).fill('[REDACTED]'));
  });

  test.each([
    [config, 'production'],
    [config, 'happy'],
    [{ retries: 1 }, 'v1'],
    ['postgres://prod-db/main', 'prod'],
    [true, 'on'],
    [2, 'v2'],
    ['', 'empty'],
    // As base64, this name begins with the letter n.
    ['n', 'blue'],
  ])('the value %j is not spelled by the variant %j, which stays', async (value, variant) => {
    const { record } = await evaluate({ redactValues: ['flag'] }, { value, variant });
    expect(record['feature_flag.result.variant']).toBe(variant);
  });

  test.each([
    { what: 'the value is too large to search', value: Array(10_001).fill('item'), variant: 'large' },
    { what: 'the variant has escapes', value: 'hunter2', variant: `%${'25'.repeat(100)}41` },
  ])('the variant goes too if $what', async ({ value, variant }) => {
    const { record } = await evaluate({ redactValues: ['flag'] }, { value, variant });
    expect(record['feature_flag.result.variant']).toBe('[REDACTED]');
  });

  test.each(['1.16', '1.34'])('keeps a boolean out of the labels under semconv %s', async (semconv) => {
    const { series } = await evaluate({ redactValues: ['flag'], semconv }, { value: true });
    expect(JSON.stringify(await series(SUCCESS))).not.toContain('variant');
  });
});

describe('error text', () => {
  test.each([
    [{ redactValues: ['flag'] }],
    [{ captureValue: 'never' }],
    [{ excludeAttributes: ['feature_flag.result.value'] }],
    [{ excludeAttributes: ['error.message'] }],
    [{ excludeAttributes: ['exception.message'] }],
    [{ excludeAttributes: ['feature_flag.error.message'], semconv: '1.40' }],
  ])('is withheld under %j', async (options) => {
    const { record, logs, exported } = await evaluate(options, throwing(new ParseError("cannot parse 'hunter2'")));
    expect(exported).not.toContain('hunter2');
    expect(record['error.type']).toBe('parse_error');
    expect(logs[0].attributes).toEqual({ 'feature_flag.key': 'flag', 'exception.type': 'PARSE_ERROR' });
  });

  test.each([
    [{ excludeAttributes: ['feature_flag.result.variant'] }],
    [{ excludeAttributes: ['feature_flag.variant'], semconv: '1.16' }],
  ])('does not quote a variant that the SDK has dropped from the details, under %j', async (options) => {
    const { request, everything, logs } = startTelemetry();
    const flag = { variants: { on: true }, defaultVariant: 'globex-discount', disabled: false };
    await OpenFeature.clearHooks().setProviderAndWait(new InMemoryProvider({ flag }));
    const client = OpenFeature.getClient().setLogger(memoryLogger());
    client.addHooks(...everyHook({ setSpanErrorStatus: true, ...options }));
    await request(async () => {
      expect((await client.getBooleanDetails('flag', false)).errorMessage).toContain('globex-discount');
    });
    expect(logs).toHaveLength(2);
    expect(await everything()).not.toContain('globex');
  });

  test('does not quote a set id that the SDK has dropped from the details', async () => {
    const options = { excludeAttributes: ['feature_flag.set.id'] };
    const { record, exported } = await evaluate(options, throwing(new ParseError('bad rule in the set globex')));
    expect(record['error.type']).toBe('parse_error');
    expect(exported).not.toContain('globex');
  });

  test('of a missing flag has no value to quote, and stays when values are off', async () => {
    expect((await evaluate({ captureValue: 'never' }, undefined)).record['error.message']).toBe('no flag flag');
  });

  test.each([
    [{ excludeAttributes: ['feature_flag.context.id'] }, 'ann-1984'],
    [{ mapContextId: () => 'hashed' }, 'ann-1984'],
    [{ attributeMapper: ({ context }) => ({ email: context.email }), excludeAttributes: ['email'] }, 'ann@example.com'],
  ])('does not quote what %o hides', async (options, secret) => {
    const { record, exported } = await evaluate(options, throwing(new Error(`no plan for ${secret}`)));
    expect(record['error.message']).toBe('no plan for …');
    expect(exported).not.toContain(secret);
  });

  test('keeps its message when only the stack is excluded', async () => {
    const { logs } = await evaluate({ excludeAttributes: ['exception.stacktrace'] }, boom);
    expect(logs[0].attributes).toEqual({
      'feature_flag.key': 'flag',
      'exception.type': 'Error',
      'exception.message': 'boom',
    });
  });
});

describe('mapContextId', () => {
  test('replaces the id', async () => {
    const { record, exported } = await evaluate({ mapContextId: (id) => `length-${id.length}` }, ON);
    expect(record['feature_flag.context.id']).toBe('length-8');
    expect(exported).not.toContain('ann-1984');
  });

  test.each([[boom], [async (id) => id], [() => undefined]])(
    'there is no id if it fails (%#)',
    async (mapContextId) => {
      const { record } = await evaluate({ mapContextId }, ON);
      expect(record).not.toHaveProperty(['feature_flag.context.id']);
    },
  );
});

describe('attributeMapper and excludeAttributes', () => {
  test('a mapped attribute replaces a standard one', async () => {
    const attributeMapper = () => ({ 'feature_flag.context.id': 'mapped' });
    const { record } = await evaluate({ attributeMapper }, { ...ON, flagMetadata: { contextId: 'theirs' } });
    expect(record['feature_flag.context.id']).toBe('mapped');
  });

  test('the mapper’s attributes are made valid and bounded', async () => {
    const mapped = {
      team: 'a',
      none: undefined,
      nil: null,
      tags: ['x', 'y'],
      mixed: [1, 'x'],
      deep: { a: 1 },
      long: 'x'.repeat(5000),
    };
    const { record } = await evaluate({ attributeMapper: () => mapped }, ON);
    expect(Object.entries(record).filter(([name]) => !name.startsWith('feature_flag'))).toEqual([
      ['team', 'a'],
      ['tags', ['x', 'y']],
      ['mixed', '[1,"x"]'],
      ['deep', '{"a":1}'],
      ['long', `${'x'.repeat(1023)}…`],
    ]);
  });

  test.each([[boom], [() => 'text'], [async () => ({ late: 1 })]])(
    'a failing mapper adds nothing (%#)',
    async (attributeMapper) => {
      expect((await evaluate({ attributeMapper }, ON)).record).toEqual((await evaluate({}, ON)).record);
    },
  );

  test.each([[ON], [boom]])('what is excluded appears in no signal (%#)', async (flag) => {
    const attributeMapper = ({ context }) => ({ email: context.email, team: 'checkout' });
    const { exported } = await evaluate(
      { attributeMapper, excludeAttributes: ['email', 'feature_flag.provider.name'] },
      flag,
    );
    expect(exported).toContain('checkout');
    expect(exported).not.toMatch(/email|ann@|provider\.name|"test"/);
  });

  test('an excluded key is not on the span, the exception or the labels', async () => {
    const { exported } = await evaluate({ excludeAttributes: ['feature_flag.key'] }, undefined);
    expect(exported).not.toMatch(/feature_flag\.key|"flag"|no flag flag/);
  });

  test('an excluded variant does not come back as the boolean label', async () => {
    const { exported } = await evaluate({ excludeAttributes: ['feature_flag.result.variant'] }, { value: true });
    expect(exported).not.toContain('variant');
  });
});

describe('eventMutator', () => {
  test('has the last word in every signal', async () => {
    const eventMutator = ({ attributes }) => ({
      name: 'renamed',
      attributes: { ...attributes, 'feature_flag.result.variant': 'masked' },
    });
    const { exported, spans, logs } = await evaluate({ eventMutator }, ON);
    expect(spans[0].name).toBe('renamed');
    expect(spans[1].events[0].name).toBe('renamed');
    expect(logs[0].eventName).toBe('renamed');
    expect(exported).not.toContain('"on"');
  });

  test('may edit the record and return nothing', async () => {
    const { record, exported } = await evaluate(
      { eventMutator: ({ attributes }) => void delete attributes['feature_flag.provider.name'] },
      ON,
    );
    expect(record['feature_flag.key']).toBe('flag');
    expect(exported).not.toContain('"test"');
  });

  test.each([
    ['throws', boom],
    [
      'throws halfway',
      ({ attributes }) => boom((attributes['feature_flag.key'] = attributes['feature_flag.context.id'])),
    ],
    ['returns a promise', async (record) => record],
    ['returns null', () => null],
    ['returns no record', () => ({ name: 'x' })],
  ])('if it %s, the user id does not go out', async (_name, eventMutator) => {
    const { record, exported } = await evaluate(
      { eventMutator, attributeMapper: () => ({ team: 'a' }) },
      throwing(new Error('no plan for ann-1984')),
    );
    expect(exported).not.toContain('ann-1984');
    expect(record).toEqual({
      'feature_flag.key': 'flag',
      'feature_flag.provider.name': 'test',
      'feature_flag.result.reason': 'error',
      'error.type': 'general',
    });
  });
});

test('a mutator that returns null is pointed to eventFilter', async () => {
  startTelemetry();
  const logger = memoryLogger();
  await clientOf({ flag: ON }, [new EventHook({ eventMutator: () => null }, logger)]).getBooleanValue('flag', false);
  expect(logger.lines).toEqual([['warn', 'EventHook: eventMutator failed: it cannot drop a record; eventFilter can']]);
});

test.each([
  { result: false, warning: 'eventMutator failed: it cannot drop a record; eventFilter can' },
  { result: { name: ['a'], attributes: { secret: 'hunter2' } }, warning: 'eventMutator failed' },
])('a mutator that returns $result has failed', async ({ result, warning }) => {
  const { logs } = startTelemetry();
  const logger = memoryLogger();
  await clientOf({ flag: ON }, [new EventHook({ eventMutator: () => result }, logger)]).getBooleanValue('flag', false);
  expect(Object.keys(logs[0].attributes).sort()).toEqual([
    'feature_flag.key',
    'feature_flag.provider.name',
    'feature_flag.result.reason',
  ]);
  expect(logger.lines).toEqual([['warn', `EventHook: ${warning}`]]);
});

test('a mutator does not shorten a value that maxValueLength allows', async () => {
  const value = 'x'.repeat(3000);
  const { record } = await evaluate({ captureValue: 'always', maxValueLength: 4000, eventMutator() {} }, { value });
  expect(record['feature_flag.result.value']).toBe(value);
});
