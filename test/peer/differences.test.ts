// Runs @openfeature/open-telemetry-hooks 1.0.0 and this package side by side. Each case is a row of docs/migration.md.
import { SpanStatusCode } from '@opentelemetry/api';
import * as ours from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, memoryLogger, ON, throwing } from '../support/flags.js';
import {
  ACTIVE,
  createTelemetry,
  DURATION,
  ERROR,
  register,
  REQUESTS,
  resetTelemetry,
  SUCCESS,
  sum,
} from '../support/telemetry.js';
import { createRequire } from 'node:module';

const require = createRequire(new URL('../../bench/peer/', import.meta.url));
const boom = throwing(new Error('boom'));

// The peer takes its tracer when it is loaded, so each run loads it anew.
function loadPeer() {
  Reflect.deleteProperty(require.cache, require.resolve('@openfeature/open-telemetry-hooks'));
  return require('@openfeature/open-telemetry-hooks');
}

let current;

async function observe(load, { flag = ON, options, ahead = [], times = 1, key = () => 'flag', late = false, user }) {
  resetTelemetry();
  const telemetry = (current = createTelemetry());
  if (!late) register(telemetry);
  const { SpanEventHook, EventHook, SpanHook, MetricsHook } = load();
  const hooks = [SpanEventHook, EventHook, SpanHook, MetricsHook].map((Hook) => new Hook(options));
  if (late) register(telemetry);
  const client = clientOf({ flag }, [...ahead, ...hooks]).setLogger(memoryLogger());
  const request = await telemetry.request(async (span) => {
    span.addEvent('own');
    for (let index = 0; index < times; index++)
      await client.getObjectValue(key(index), 'fallback', { targetingKey: 'ann', ...user });
  });
  const series = await telemetry.series();
  return {
    ...telemetry,
    request,
    scopes: (await telemetry.scraper.collect()).resourceMetrics.scopeMetrics.map(({ scope }) => scope.name),
    record: request.events.findLast(({ name }) => name === 'feature_flag.evaluation')?.attributes,
    totals: await telemetry.totals(),
    of: (name) => series.filter((one) => one.name === name),
  };
}

const attribute =
  (name) =>
  ({ record }) =>
    record?.[name];
const label =
  (metric, name) =>
  ({ of }) =>
    of(metric)[0].labels[name];
const VALUE = attribute('feature_flag.result.value');
const withEmail = { attributeMapper: () => ({ email: 'a@b.c' }) };

test.each([
  ['a common record is the same', {}, ({ record }) => Object.keys(record).length, 6, 6],
  [
    'reasons',
    { flag: { value: 1, reason: 'defaultValue' } },
    attribute('feature_flag.result.reason'),
    'defaultvalue',
    'default_value',
  ],
  [
    'a numeric version',
    { flag: { value: 1, flagMetadata: { version: 7 } } },
    attribute('feature_flag.version'),
    7,
    '7',
  ],
  [
    'version 0',
    { flag: { value: 1, flagMetadata: { version: 0 } } },
    attribute('feature_flag.version'),
    undefined,
    '0',
  ],
  ['null', { flag: { value: null } }, VALUE, undefined, 'null'],
  ['a BigInt', { flag: { value: { n: 1n } } }, VALUE, undefined, expect.stringMatching(/^#\w{4}$/)],
  ['long values', { flag: { value: 'x'.repeat(5000) } }, (seen) => VALUE(seen).length, 5000, 5],
  [
    'an address as the id',
    { user: { targetingKey: 'ann@example.com' } },
    attribute('feature_flag.context.id'),
    'ann@example.com',
    expect.stringMatching(/^[\da-f]{16}$/),
  ],
  ['a numeric code', { flag: throwing({ code: 14 }) }, ({ record }) => record && record['error.type'], undefined, '14'],
  [
    'the exception’s key',
    { flag: boom },
    ({ request }) => request.events[1].attributes['feature_flag.key'],
    undefined,
    'flag',
  ],
  ['severities', { flag: boom }, ({ logs }) => logs.map((log) => log.severityNumber), [undefined, undefined], [13, 9]],
  [
    'error text that quotes the context',
    { flag: throwing(new Error('no rule for a@example.test')), user: { email: 'a@example.test' } },
    attribute('error.message'),
    'no rule for a@example.test',
    'no rule for …',
  ],
  ['a log event’s body', {}, ({ logs }) => logs[0].body, undefined, 'flag: on'],
  ['a failed span', { flag: boom }, ({ spans }) => spans[0].status.code, SpanStatusCode.UNSET, SpanStatusCode.ERROR],
  [
    'an earlier hook throws',
    { ahead: [{ before: boom }] },
    ({ totals, spans }) => [totals.requests, totals.active, spans.length - 1],
    [0, 1, 0],
    [1, 0, 1],
  ],
  ['a later hook throws', { ahead: [{ after: boom }] }, ({ totals }) => [totals.success, totals.error], [1, 1], [0, 1]],
  ['the reason ERROR alone', { flag: { value: 1, reason: 'ERROR' } }, ({ totals }) => totals.error, 0, 1],
  [
    'a loop',
    { times: 500 },
    ({ request }) => [request.events[0].name, request.events.length],
    ['feature_flag.evaluation', 128],
    ['own', 51],
  ],
  [
    'the scope',
    {},
    ({ logs, scopes }) => [logs[0].instrumentationScope.name, ...scopes],
    ['@openfeature/open-telemetry-hooks', 'js.openfeature.dev'],
    ['openfeature-otel-hooks', 'openfeature-otel-hooks'],
  ],
  ['the reason label', {}, label(SUCCESS, 'feature_flag.result.reason'), 'STATIC', 'static'],
  ['the variant label', { flag: { value: 'red' } }, label(SUCCESS, 'feature_flag.result.variant'), 'red', undefined],
  [
    'the error labels',
    { flag: boom },
    ({ of }) => Object.entries(of(ERROR)[0].labels).slice(2),
    [['exception', 'boom']],
    [['error.type', 'general']],
  ],
  ['mapped labels on errors', { flag: boom, options: withEmail }, label(ERROR, 'email'), undefined, 'a@b.c'],
  ['unknown keys', { times: 500, key: (index) => `key-${index}` }, ({ of }) => of(REQUESTS).length, 500, 101],
  ['an evaluation under way', { flag: async () => ({ value: (await current.totals()).requests }) }, VALUE, 1, 0],
  ['the histogram', {}, ({ of }) => sum(of(DURATION)), 0, 1],
  ['a late meter provider', { late: true }, ({ totals }) => totals.requests, 0, 1],
  [
    'excluding a mapped attribute',
    { options: { ...withEmail, excludeAttributes: ['email'] } },
    attribute('email'),
    'a@b.c',
    undefined,
  ],
  [
    'excluding a label',
    { options: { excludeAttributes: ['feature_flag.key'] } },
    label(REQUESTS, 'feature_flag.key'),
    'flag',
    undefined,
  ],
  [
    'excluding the value',
    { flag: boom, options: { excludeAttributes: ['feature_flag.result.value'] } },
    attribute('error.message'),
    'boom',
    undefined,
  ],
  [
    'a mutator that throws',
    { options: { eventMutator: boom } },
    attribute('feature_flag.context.id'),
    'ann',
    undefined,
  ],
  [
    'a mutator and metrics',
    { options: { eventMutator: () => ({ name: 'renamed', attributes: { 'feature_flag.key': 'masked' } }) } },
    ({ of, spans }) => [
      of(REQUESTS)[0].labels['feature_flag.key'],
      Object.keys(of(ACTIVE)[0].labels).length,
      spans[0].name,
    ],
    ['flag', 2, 'feature_flag.evaluation'],
    ['masked', 0, 'renamed'],
  ],
])('%s', async (_name, scenario, read, before, after) => {
  expect(read(await observe(loadPeer, scenario)), 'the peer').toEqual(before);
  expect(read(await observe(() => ours, scenario)), 'this package').toEqual(after);
});
