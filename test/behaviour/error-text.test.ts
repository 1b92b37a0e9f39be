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

test.each([
  [{ email: 'someone@example.test' }, 'someone@example.test'],
  [{ user: { contacts: [{ email: 'someone@example.test' }] } }, 'someone@example.test'],
  [{ user: cycle }, 'someone@example.test'],
  [{ email: 'someone@example.test' }, 'someone%40example.test'],
  [{ name: 'Some "One"' }, 'Some \\"One\\"'],
  [{ phone: 5550123456 }, '5550123456'],
  [{ born: new Date(86_400_000) }, '1970-01-02T00:00:00.000Z'],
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
  expect([message, stack]).toEqual([text, error.stack]);
});

test.each([
  [{}, 'cannot plan for ann'],
  [{ mapContextId: () => 'hashed' }, 'cannot plan for [REDACTED]'],
])('under %o, the targeting key follows its own options', async (options, expected) => {
  expect((await failWith('cannot plan for ann', { targetingKey: 'ann' }, options)).message).toBe(expected);
});

test('the cut leaves no start of a secret behind', async () => {
  const { message } = await failWith(`${'x'.repeat(1010)} someone@example.test`, { email: 'someone@example.test' });
  expect(message).toBe(`${'x'.repeat(1010)} [REDACTED]…`);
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
  expect([reads, logs[0].attributes['exception.message']]).toEqual([0, 'boom']);
});
