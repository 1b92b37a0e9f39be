// How a request ended, by the spans that each stack's instrumentation makes. test/stacks runs the stacks themselves.
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, ON } from '../support/flags.js';
import { COHORT_REQUESTS, inSpan, REQUEST_ENDED, startTelemetry } from '../support/telemetry.js';

const { SERVER, CLIENT, CONSUMER, PRODUCER } = SpanKind;
const ERROR = { code: SpanStatusCode.ERROR };

/** Serves one request, and gives its `error.type`, or `success`. */
async function outcomeOf(kind, work, requests = true) {
  const { series } = startTelemetry();
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests })]);
  await inSpan('request', (span) => client.getBooleanValue('a', false).then(() => work(span, client)), { kind });
  const [{ labels }] = await series(REQUEST_ENDED);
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
    Object.entries({
      CANCELLED: 1,
      INVALID_ARGUMENT: 3,
      NOT_FOUND: 5,
      ALREADY_EXISTS: 6,
      PERMISSION_DENIED: 7,
      RESOURCE_EXHAUSTED: 8,
      FAILED_PRECONDITION: 9,
      ABORTED: 10,
      OUT_OF_RANGE: 11,
      UNAUTHENTICATED: 16,
    }),
  )('%s is a success, unless isError says otherwise', async (name, code) => {
    for (const answer of [byNumber(code), byName(name)]) expect(await outcomeOf(SERVER, answer)).toBe('success');
    expect(await outcomeOf(SERVER, byNumber(code), { isError: () => true })).toBe('_OTHER');
  });

  test.each(Object.entries({ OK: 'success', NOT_FOUND: 'success', INTERNAL: 'INTERNAL' }))(
    'with rpc.status_code %s, as the conventions 1.45 call it, it is %s',
    async (name, outcome) => {
      const answer = (span) => {
        span.setAttributes({ 'rpc.system.name': 'grpc', 'rpc.status_code': name });
        span.instrumentationScope = { name: '@opentelemetry/instrumentation-grpc' };
      };
      expect(await outcomeOf(SERVER, answer)).toBe(outcome);
    },
  );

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

describe('the label feature_flag.request.outcome', () => {
  const http = (code) => ({ 'http.response.status_code': code });
  const grpc = (code) => ({ 'rpc.system': 'grpc', 'rpc.grpc.status_code': code });
  const failedCall = (attributes = {}, kind = CLIENT) => ({ kind, attributes, status: ERROR });

  test.each([
    { request: 'answers 200', attributes: http(200), outcome: 'ok' },
    { request: 'answers 399', attributes: http(399), outcome: 'ok' },
    { request: 'answers 400', attributes: http(400), outcome: 'rejected' },
    { request: 'answers 499', attributes: http(499), outcome: 'rejected' },
    {
      request: 'answers 429 under the older conventions',
      attributes: { 'http.status_code': 429 },
      outcome: 'rejected',
    },
    { request: 'answers 500', attributes: http(500), status: ERROR, outcome: 'failed' },
    { request: 'answers 404, and the app has marked it', attributes: http(404), status: ERROR, outcome: 'failed' },
    { request: 'answers OK', attributes: grpc(0), outcome: 'ok' },
    { request: 'answers NOT_FOUND', attributes: grpc(5), status: ERROR, outcome: 'rejected' },
    { request: 'answers INTERNAL', attributes: grpc(13), status: ERROR, outcome: 'failed' },
    { request: 'makes a call that works', child: { kind: CLIENT }, outcome: 'ok' },
    { request: 'makes a call that gets no answer', child: failedCall(), outcome: 'degraded' },
    { request: 'makes a call that gets 500', child: failedCall(http(500)), outcome: 'degraded' },
    { request: 'makes a call that gets UNAVAILABLE', child: failedCall(grpc(14)), outcome: 'degraded' },
    { request: 'cannot send a message', child: failedCall({}, PRODUCER), outcome: 'degraded' },
    ...[408, 429].map((code) => ({
      request: `makes a call that gets ${code}`,
      child: failedCall(http(code)),
      outcome: 'degraded',
    })),
    { request: 'makes a call that gets 404', child: failedCall(http(404)), outcome: 'ok' },
    { request: 'makes a call that gets NOT_FOUND', child: failedCall(grpc(5)), outcome: 'ok' },
    { request: 'has a failed step that is no call', child: { status: ERROR }, outcome: 'ok' },
    { request: 'answers 400 after a failed call', attributes: http(400), child: failedCall(), outcome: 'rejected' },
    { request: 'fails after a failed call', status: ERROR, child: failedCall(), outcome: 'failed' },
  ])('is $outcome for a request that $request', async ({ attributes, status, child, outcome }) => {
    const { series } = startTelemetry();
    const client = clientOf(({ variant }) => ({ value: true, variant }), [new TelemetryHook({ requests: true })]);
    async function handle(span, variant) {
      await client.getBooleanValue('a', false, { variant });
      if (child) await inSpan('step', (step) => child.status && step.setStatus(child.status), child);
      if (status) span.setStatus(status);
    }
    for (const variant of ['old', 'new'])
      await inSpan('request', (span) => handle(span, variant), { kind: SERVER, attributes });

    const [{ labels }] = await series(COHORT_REQUESTS);
    expect(labels['feature_flag.request.outcome']).toBe(outcome);
    expect('error.type' in (await series(REQUEST_ENDED))[0].labels).toBe(outcome === 'failed');
  });
});
