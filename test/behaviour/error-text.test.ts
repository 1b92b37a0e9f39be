import querystring from 'node:querystring';
import { format, inspect } from 'node:util';
import fc from 'fast-check';
import { EventHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, everyHook, throwing } from '../support/flags.js';
import { startTelemetry } from '../support/telemetry.js';

async function failWith(message, context, options = {}) {
  const telemetry = startTelemetry();
  const error = new Error(message);
  const client = clientOf({ flag: throwing(error) }, everyHook({ setSpanErrorStatus: true, ...options }));
  await telemetry.request(() => client.getStringValue('flag', '', context));
  const [exception, record] = telemetry.logs.map(({ attributes }) => attributes);
  return { ...telemetry, error, message: record['error.message'], stack: exception['exception.stacktrace'] };
}

const cycle = { email: 'someone@example.test' };
cycle.self = cycle;

/** As MongoDB's: its text is in no field. */
class ObjectId {
  #hex = '65f1c0ffee0ddba11ad5eed5';
  toJSON() {
    return this.#hex;
  }
}

test.each([
  [{ email: 'someone@example.test' }, 'someone@example.test'],
  [{ user: { contacts: [{ email: 'someone@example.test' }] } }, 'someone@example.test'],
  [{ user: cycle }, 'someone@example.test'],
  [{ email: 'someone@example.test' }, 'someone%40example.test'],
  [{ name: 'Some "One"' }, 'Some \\"One\\"'],
  [{ phone: 5550123456 }, '5550123456'],
  [{ account: 12345678901234567890n }, '12345678901234567890'],
  [{ emails: new Set(['someone@example.test']) }, 'someone@example.test'],
  [{ contacts: new Map([['email', 'someone@example.test']]) }, 'someone@example.test'],
  [{ born: new Date(86_400_000) }, '1970-01-02T00:00:00.000Z'],
  [{ user: { id: new ObjectId() } }, '65f1c0ffee0ddba11ad5eed5'],
  [{ user: { toJSON: () => ({ contact: 'someone@example.test' }) } }, 'someone@example.test'],
  [{ address: Object.create({ toString: () => '12 Example Road' }) }, '12 Example Road'],
  [{ user: { email: 'someone@example.test', toJSON: throwing(new Error('no')) } }, 'someone@example.test'],
  [{ first: 'Someone Else', last: 'Else Entirely' }, 'Someone Else Entirely'],
  [{ name: 'Zoë' }, 'Zoë'],
  [{ country: 'QQ' }, 'QQ'],
])('by default, no signal quotes a field of the context %o', async (context, quoted) => {
  const { message, stack, everything } = await failWith(`Variant '${quoted}' not found`, context);
  expect(message).toBe("Variant '[REDACTED]' not found");
  expect(stack).toContain(message);
  expect(await everything()).not.toContain(quoted);
});

test('short values garble neither the message nor the stack', async () => {
  const text = 'a provider timed out after 1 retry, in 25 ms: true';
  const context = { tier: 'a', id: 1, age: 25, lang: 'in', plan: 'pro', env: 'test', beta: true, empty: '' };
  const { message, stack, error } = await failWith(text, context);
  expect(message).toEqual(text);
  expect(stack).toEqual(error.stack);
});

test.each([
  [{}, 'cannot plan for ann'],
  [{ mapContextId: () => 'hashed' }, 'cannot plan for [REDACTED]'],
])('under %o, the targeting key follows its own options', async (options, expected) => {
  expect((await failWith('cannot plan for ann', { targetingKey: 'ann' }, options)).message).toBe(expected);
});

test('an excluded targeting key is masked though it is an object', async () => {
  const targetingKey = new ObjectId();
  const options = { excludeAttributes: ['feature_flag.context.id'] };
  const { message } = await failWith(`no plan for ${JSON.stringify(targetingKey)}`, { targetingKey }, options);
  expect(message).toBe('no plan for "[REDACTED]"');
});

test('the cut leaves no start of a secret behind', async () => {
  const { message } = await failWith(`${'x'.repeat(1010)} someone@example.test`, { email: 'someone@example.test' });
  expect(message).toBe(`${'x'.repeat(1010)} [REDACTED]…`);
});

test('nor of one that is escaped, and so far longer than the field', async () => {
  const escaped = [...'someone@example.test'].map((letter) => `%2525${letter.charCodeAt(0).toString(16)}`).join('');
  const { message } = await failWith(`${'x'.repeat(1000)} ${escaped}`, { email: 'someone@example.test' });
  expect(message).toBe(`${'x'.repeat(1000)} [REDACTED]…`);
});

test.each([
  ['too large', { ids: Array.from({ length: 20_000 }, (_, id) => `id-${id}`) }],
  ['unreadable', { user: Object.defineProperty({}, 'email', { enumerable: true, get: throwing(new Error('no')) }) }],
])('the text is withheld if the context is %s', async (_name, context) => {
  expect(await failWith('no plan for id-19999', context)).toMatchObject({ message: undefined, stack: undefined });
});

test('an excluded stack is not read', async () => {
  const { logs } = startTelemetry();
  let reads = 0;
  const thrown = Object.defineProperty({ message: 'boom' }, 'stack', { get: () => String(++reads) });
  const hook = new EventHook({ excludeAttributes: ['exception.stacktrace'] });
  await clientOf({ flag: throwing(thrown) }, [hook]).getBooleanValue('flag', false);
  expect({ reads, message: logs[0].attributes['exception.message'] }).toEqual({ reads: 0, message: 'boom' });
});

test.each([
  [
    { name: 'Maria', zip: '90210' },
    `GET /flags?context=${encodeURIComponent('{"name":"Maria","zip":"90210"}')} failed`,
    'GET /flags?context=%7B%22name%22%3A%22[REDACTED]%22%2C%22zip%22%3A%22[REDACTED]%22%7D failed',
  ],
  [{ name: 'José Garcia' }, '{"error":"no plan for Jos\\u00e9 Garcia\\n"}', '{"error":"no plan for [REDACTED]\\n"}'],
  [{ firm: 'Smith & Sons' }, '{"firm":"Smith \\u0026 Sons"}', '{"firm":"[REDACTED]"}'],
  [{ name: 'José Garcia' }, '?name=Jos%c3%a9+Garcia&a=b+c', '?name=[REDACTED]&a=b+c'],
  [{ name: 'José 😀' }, 'Jos%E9%20%uD83D%uDE00, Jos\\xe9 \\ud83d\\ude00', '[REDACTED], [REDACTED]'],
  [{ home: 'https://example.test/a%20b' }, '"https:\\/\\/example.test\\/a%20b" 100%', '"[REDACTED]" 100%'],
  [{ country: 'QQ' }, '{\\"country\\":\\"QQ\\"} %ZZ %C3 \\q', '{\\"country\\":\\"[REDACTED]\\"} %ZZ %C3 \\q'],
])('the escaped fields of %o are masked, and the rest stays as it was written', async (context, text, expected) => {
  const { message, stack } = await failWith(text, context);
  expect(message).toBe(expected);
  expect(stack).toContain(`Error: ${expected}\n`);
});

const ADDRESS = `Mrs Maria O'Garcia\nFlat 12, "The Old Mill", 221 Long Acre Lane\nLittle Whinging GU12 4XY`;

test.each([
  ['%o', (context) => format('%o', context)],
  ['%O', (context) => format('%O', context)],
  ['inspect, inside JSON', (context) => JSON.stringify({ error: inspect({ deep: context }) })],
  ['inspect, inside a form', (context) => new URLSearchParams({ error: inspect(context) }).toString()],
])('a field of three lines is masked where %s prints each line apart', async (_name, print) => {
  const { message, everything } = await failWith(print({ address: ADDRESS }), { address: ADDRESS });
  expect(message).toMatch(/address.*\[REDACTED\]/s);
  expect(await everything()).not.toMatch(/Maria|Mill|Whinging/);
});

test('the text is withheld if its escapes are nested too deep to undo', async () => {
  const text = `someone%${'25'.repeat(100)}40example.test`;
  expect(await failWith(text, { email: 'someone@example.test' })).toMatchObject({ message: undefined });
});

test('a context of thousands of ids is masked in message and stack', async () => {
  const ids = Array.from({ length: 8000 }, (_, id) => `id-${id}`);
  const { message, everything } = await failWith(`bad context ${JSON.stringify({ ids })}`, { ids });
  expect(message).toMatch(/^bad context \{"ids":\["\[REDACTED\]","\[REDACTED\]",/);
  expect(await everything()).not.toMatch(/id-\d/);
});

test('many fields are masked just as a few are, whatever their lengths and however they overlap', async () => {
  const word = (maxLength) => fc.string({ unit: fc.constantFrom(...'abc "'), minLength: 1, maxLength });
  const padding = Array.from({ length: 40 }, (_, id) => `absent-${id}`);
  await fc.assert(
    fc.asyncProperty(fc.array(word(7), { minLength: 1, maxLength: 8 }), word(4), async (parts, between) => {
      // The last letter keeps a field from overlapping itself, which only the search among many would follow.
      const fields = [...parts, ...parts.map((part) => part + between)].map((part) =>
        part.length > 5 ? `${part}z` : part,
      );
      const text = `"${fields.join(between)}"`;
      const few = await failWith(text, { fields });
      expect((await failWith(text, { fields, padding })).message).toBe(few.message);
    }),
    { numRuns: 200 },
  );
});

test('a long token is masked among names of many lengths, up to the end of the stack', async () => {
  const token = 'T0ken'.repeat(300);
  const groups = Array.from({ length: 2000 }, (_, id) => `group-${id}-`.padEnd(12 + (id % 50), 'x'));
  const { stack, everything } = await failWith(JSON.stringify({ token, groups }), { token, groups });
  expect(stack).toMatch(/^Error: \{"token":"\[REDACTED\]","groups":\[("\[REDACTED\]",)+.{0,12}…$/);
  expect(await everything()).not.toMatch(/T0ken|group-|xx/);
});

const ENCODERS = {
  json: (text) => JSON.stringify({ body: text }),
  // As Python and Go write it.
  asciiJson: (text) =>
    JSON.stringify(text).replace(/[^ -~]|[<>&]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  encodeURIComponent,
  encodeURI,
  form: (text) => new URLSearchParams({ q: text }).toString(),
  querystring: (text) => querystring.stringify({ q: text }),
  inspect: (text) => inspect(text, { breakLength: Infinity, maxStringLength: null }),
  inspectByLines: (text) => inspect(text, { breakLength: 1, maxStringLength: null }),
};

test('no field of a context gets through any nesting of real encoders', async () => {
  const awkward = fc.constantFrom(...' +%&/"\'\\\n\t<=é漢😀', '%20', '\\n', '\\u0041');
  const field = fc.array(awkward, { maxLength: 6 }).map((parts) => `MARK${parts.join('')}MARK`);
  const encoders = fc.array(fc.constantFrom(...Object.keys(ENCODERS)), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(field, field, encoders, async (name, street, names) => {
      const context = { name, address: { street }, short: 'MARK' };
      const encoded = names.reduce((text, encoder) => ENCODERS[encoder](text), JSON.stringify(context));
      const { message, everything } = await failWith(`cannot use ${encoded}`, context);
      expect(message).toMatch(/^cannot use .*name.*\[REDACTED\]/);
      expect(await everything()).not.toContain('MARK');
    }),
    { numRuns: 300 },
  );
});

test.each([
  { field: 'abcdef', text: 'xabcdefx', shown: 'x[REDACTED]x' },
  { field: 'abcde', text: 'xabcdex abcde', shown: 'xabcdex [REDACTED]' },
  { field: 'abc', text: 'xabcx abc', shown: 'xabcx [REDACTED]' },
  { field: '李明', text: 'no user 李明', shown: 'no user [REDACTED]' },
  { field: 'ab', text: 'ab "ab"', shown: 'ab "[REDACTED]"' },
  { field: 'é', text: 'é "é"', shown: 'é "[REDACTED]"' },
  { field: { plain: true }, text: 'got [object Object]', shown: 'got [object Object]' },
])('the shorter a field, the fewer places it is masked in: $text', async ({ field, text, shown }) => {
  expect((await failWith(text, { field })).message).toBe(shown);
});

test.each([
  { targetingKey: 'u123', shown: 'user:[REDACTED] /[REDACTED]4' },
  { targetingKey: 'u12', shown: 'user:[REDACTED] /u124' },
])('a hidden id of four characters is masked inside a word too: $targetingKey', async ({ targetingKey, shown }) => {
  const options = { excludeAttributes: ['feature_flag.context.id'] };
  expect((await failWith(`user:${targetingKey} /${targetingKey}4`, { targetingKey }, options)).message).toBe(shown);
});

test('excluding the reason, or a mapped number, leaves the text as it is', async () => {
  const options = {
    attributeMapper: () => ({ retries: 3 }),
    excludeAttributes: ['feature_flag.result.reason', 'retries'],
  };
  expect((await failWith('a network error', {}, options)).message).toBe('a network error');
});

test('the text is withheld for a context with over 10,000 fields of its own', async () => {
  const context = Object.fromEntries(Array.from({ length: 10_001 }, (_, id) => [`field-${id}`, 'some text']));
  expect((await failWith('no such flag', context)).message).toBeUndefined();
});

test('text far past the cut is not searched, so escapes that are nested too deep there do not matter', async () => {
  const { message } = await failWith(`${'x'.repeat(20_000)} %${'25'.repeat(100)}41`, { plan: 'premium' });
  expect(message).toBe(`${'x'.repeat(1023)}…`);
});

test('a provider that throws null still gives an exception and a record', async () => {
  const { logs } = startTelemetry();
  await clientOf({ flag: throwing(null) }, [new EventHook()]).getStringValue('flag', '');
  expect(logs.map(({ eventName }) => eventName)).toEqual(['exception', 'feature_flag.evaluation']);
});
