import querystring from 'node:querystring';
import { inspect } from 'node:util';
import { InMemoryProvider, OpenFeature } from '@openfeature/server-sdk';
import fc from 'fast-check';
import { EventHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, everyHook, memoryLogger, throwing } from '../support/flags.js';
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
  [{ name: 'Some "One"' }, 'Some "One"'],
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
  [{ targetingKey: 'ann' }, 'Ann'],
  [{ name: 'Ann Lee' }, 'LEE'],
  [{ name: 'Zoë'.normalize('NFD') }, 'Zoë'],
  [{ name: '李明' }, '用户李明'],
  [{ email: 'maria.garcia@example.test' }, 'Garcia'],
])('no signal has a word of the context %o', async (context, quoted) => {
  const { message, everything } = await failWith(`no plan for ${quoted} was found`, context);
  expect(message).toBe('no plan for … was found');
  expect(await everything()).not.toContain(`"${quoted}`);
});

test.each([
  ["Unable to parse 'postgres://app:pa55w0rd@db/x' as a number", 'Unable to parse … as a number'],
  ['GET https://flags.example.test/sdk-3f9a1c/all failed (status 401).', 'GET … failed (status 401).'],
  ['connect ECONNREFUSED 203.0.113.9:8013', 'connect ECONNREFUSED …'],
  ["can't read 'correct horse battery' as \"json\" - giving up", "can't read … as … - giving up"],
  ['bad value "say "hi" to swordfish now" here', 'bad value … here'],
  ['bad value "say \\"hi\\" to swordfish" here', 'bad value … here'],
  ["bad value 'swordfish and no end", 'bad value …'],
  ['got { user: app, pass: swordfish } instead', 'got … instead'],
  ['got <p> wrong swordfish </p> instead', 'got … instead'],
  ['got “two words” instead', 'got … instead'],
  ['with password=swordfish given', 'with … given'],
  ['card 4111 1111 1111 1111 is wrong', 'card … is wrong'],
  ["Flag 'flag' timed out after 30000 ms", "Flag 'flag' timed out after 30000 ms"],
  ["Flag 'other' was not found", 'Flag … was not found'],
])('%j goes out as %j', async (text, expected) => {
  expect((await failWith(text, {})).message).toBe(expected);
});

test('the flag’s own key stays, though it is no name and the context has its words', async () => {
  const { logs } = startTelemetry();
  await OpenFeature.setProviderAndWait(new InMemoryProvider({}));
  const client = OpenFeature.getClient().setLogger(memoryLogger()).addHooks(new EventHook());
  await client.getBooleanValue('team/premium', false, { plan: 'premium' });
  expect(logs[1].attributes['error.message']).toBe('no flag found with key team/premium');
});

test('a mapper can send the whole text', async () => {
  const attributeMapper = (_context, { errorMessage }) => ({ 'error.message': errorMessage });
  expect((await failWith("cannot parse 'a:b'", {}, { attributeMapper })).message).toBe("cannot parse 'a:b'");
});

test('the cut leaves no start of a secret behind', async () => {
  const { message } = await failWith(`${'word '.repeat(203)}swordfish@example.test`, {});
  expect(message).toBe(`${'word '.repeat(203)}…`);
});

test('a stack keeps its frames, and no line of its message that looks like one', async () => {
  const { stack, error } = await failWith('no plan\n    at swordfish (x.js:1:1)', {});
  expect(stack).toBe(error.stack.split('\n').slice(2).join('\n'));
});

test.each([
  ['    at load (https://app:pw@cdn.test/a.js?key=swordfish:1:2)', '    at load (https://cdn.test/a.js:1:2)'],
  ['load@https://cdn.test/a.js?key=swordfish:1:2', 'load@https://cdn.test/a.js:1:2'],
  ['Error: swordfish\n    at a (a.js:1:2)\nCaused by: Error: swordfish', '    at a (a.js:1:2)'],
  ['swordfish', undefined],
])('the stack %j goes out as %j', async (stack, expected) => {
  const { logs } = startTelemetry();
  await clientOf({ flag: throwing({ message: 'boom', stack }) }, [new EventHook()]).getBooleanValue('flag', false);
  expect(logs[0].attributes['exception.stacktrace']).toBe(expected);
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
      expect(message).toMatch(/^cannot use …/);
      expect(await everything()).not.toContain('MARK');
    }),
    { numRuns: 300, seed: 20261231 },
  );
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

test('a provider that throws null still gives an exception and a record', async () => {
  const { logs } = startTelemetry();
  await clientOf({ flag: throwing(null) }, [new EventHook()]).getStringValue('flag', '');
  expect(logs.map(({ eventName }) => eventName)).toEqual(['exception', 'feature_flag.evaluation']);
});
