// How a request ended, by the spans that each stack's instrumentation makes. test/stacks runs the stacks themselves.
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, ON } from '../support/flags.js';
import { inSpan, REQUEST_DURATION, startTelemetry } from '../support/telemetry.js';

const { SERVER, CLIENT, CONSUMER } = SpanKind;
const ERROR = { code: SpanStatusCode.ERROR };

/** Serves one request, and gives its `error.type`, or `success`. */
async function outcomeOf(kind, work, requests = true) {
  const { series } = startTelemetry();
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests })]);
  await inSpan('request', (span) => client.getBooleanValue('a', false).then(() => work(span, client)), { kind });
  const [{ labels }] = await series(REQUEST_DURATION);
  return labels['error.type'] ?? 'success';
}

describe('gRPC', () => {
  const byNumber = (code) => (span) =>
    span.setAttributes({ 'rpc.system': 'grpc', 'rpc.grpc.status_code': code }).setStatus(ERROR);
  const byName =
    (name, system = 'grpc') =>
    (span) =>
      span.setAttributes({ 'rpc.system.name': system, 'rpc.response.status_code': name }).setStatus(ERROR);

  test.each(
    Object.entries({
      UNKNOWN: 2,
      DEADLINE_EXCEEDED: 4,
      UNIMPLEMENTED: 12,
      INTERNAL: 13,
      UNAVAILABLE: 14,
      DATA_LOSS: 15,
    }),
  )('%s is a failure of that type', async (name, code) => {
    for (const answer of [byNumber(code), byName(name)]) expect(await outcomeOf(SERVER, answer)).toBe(name);
  });

  test.each(
    Object.entries({ CANCELLED: 1, INVALID_ARGUMENT: 3, NOT_FOUND: 5, PERMISSION_DENIED: 7, UNAUTHENTICATED: 16 }),
  )('%s is a success, unless isError says otherwise', async (name, code) => {
    for (const answer of [byNumber(code), byName(name)]) expect(await outcomeOf(SERVER, answer)).toBe('success');
    expect(await outcomeOf(SERVER, byNumber(code), { isError: () => true })).toBe('_OTHER');
  });

  test.each([
    ['a plain Error', (span) => span.setAttributes({ 'rpc.system': 'grpc', 'grpc.error_name': 'Error' })],
    ['a system error', byNumber('ECONNREFUSED')],
    ['a database’s error code', byNumber(11_000)],
  ])('%s is UNKNOWN, also beside an isError', async (_name, answer) => {
    for (const requests of [true, { isError: () => false }])
      expect(await outcomeOf(SERVER, answer, requests)).toBe('UNKNOWN');
  });

  test.each([
    { span: 'an OK call that the app has marked', kind: SERVER, answer: byNumber(0) },
    { span: 'a client’s call', kind: CLIENT, answer: byNumber(5) },
    { span: 'another kind of RPC', kind: SERVER, answer: byName('NOT_FOUND', 'jsonrpc') },
  ])('$span goes by its ERROR status', async ({ kind, answer }) =>
    expect(await outcomeOf(kind, answer)).toBe('_OTHER'),
  );
});

const resolverThrows = () =>
  inSpan('resolve', (span) => span.setAttribute('graphql.field.name', 'price').setStatus(ERROR));
const jobThrows = (span) => span.addEvent('job failed');

describe.each([
  { failure: 'a resolver that throws', kind: SERVER, work: resolverThrows },
  { failure: 'a job that throws', kind: CONSUMER, work: jobThrows },
])('$failure', ({ kind, work }) => {
  test('fails its request', async () => expect(await outcomeOf(kind, work)).toBe('_OTHER'));

  test('is left to the user’s isError', async () =>
    expect(await outcomeOf(kind, work, { isError: () => false })).toBe('success'));
});

test.each([
  ['a job that meets a broken flag', CONSUMER, (_span, client) => client.getBooleanValue('gone', false)],
  ['a request that outlives a failed query', SERVER, () => inSpan('SELECT', (span) => span.setStatus(ERROR))],
])('%s has succeeded', async (_name, kind, work) => expect(await outcomeOf(kind, work)).toBe('success'));
