import { inspect } from 'node:util';
import * as server from '@openfeature/server-sdk';
import * as web from '@openfeature/web-sdk';
import fc from 'fast-check';
import {
  EventHook,
  FlagLogRecordProcessor,
  FlagSpanProcessor,
  getRequestFlags,
  observeProviderEvents,
  TelemetryHook,
  withTracking,
} from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { ALL_SIGNALS, clientOf, everyHook, memoryLogger, providerOf, throwing } from '../support/flags.js';
import { DURATION, REQUEST_ENDED, sdkWarnings, startTelemetry, sum } from '../support/telemetry.js';

fc.configureGlobal({ seed: 20261221, numRuns: 300 });

const optional = (fields) => fc.record(fields, { requiredKeys: [] });
const anything = fc.anything({
  maxDepth: 3,
  withBigInt: true,
  withBoxedValues: true,
  withDate: true,
  withMap: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
  stringUnit: 'binary',
});
const boom = throwing(new Error('boom'));
const callback = (working) =>
  fc.oneof(
    fc.constantFrom(working, boom, async () => boom()),
    anything.map((result) => () => result),
  );

const NAMES = ['key', 'result.value', 'result.variant', 'result.reason', 'provider.name'].map(
  (name) => `feature_flag.${name}`,
);
const shapingOptions = {
  captureValue: fc.constantFrom('plain', 'always', 'when-no-variant', 'never'),
  maxValueLength: fc.integer({ min: 1, max: 60 }),
  excludeExceptions: fc.boolean(),
  semconv: fc.constantFrom('1.16', '1.29', '1.32', '1.33', '1.34', '1.40'),
  setSpanErrorStatus: fc.boolean(),
  dedupe: fc.boolean(),
  maxEventsPerSpan: fc.integer({ min: 1, max: 8 }),
  metricAttributes: fc.subarray([...NAMES, 'feature_flag.context.id', 'error.message', 'extra']),
  eventMutator: callback((record) => record),
};
const options = optional({
  ...shapingOptions,
  redactValues: fc.subarray(['flag-0', /1/g]),
  excludeAttributes: fc.subarray([...NAMES, 'error.type', 'error.message']),
  mapContextId: callback((id) => `#${id}`),
  eventFilter: callback(() => true),
  attributeMapper: callback((_context, details) => details.flagMetadata),
});

const code = fc.oneof(fc.constantFrom('FLAG_NOT_FOUND', 'PARSE_ERROR', 'ERROR', 14), anything);
const thrown = fc.oneof(
  anything,
  code.map((code) => Object.assign(new Error('failed'), { code })),
);
const resolution = optional({
  value: anything,
  variant: anything,
  reason: code,
  errorCode: fc.constantFrom(undefined, undefined, 'PARSE_ERROR'),
  flagMetadata: optional({ contextId: anything, version: anything, flagSetId: anything }),
});
const neighbours = fc.array(
  fc.constantFrom(
    { before: boom },
    { after: boom },
    { error: boom },
    { finally: boom },
    { before: () => ({ added: 1 }) },
    {},
  ),
  { maxLength: 1 },
);
const scenario = fc.record({
  sdk: fc.constantFrom('server', 'web'),
  flags: fc.array(fc.oneof(resolution, thrown.map(throwing)), { minLength: 1, maxLength: 4 }),
  ahead: neighbours,
  behind: neighbours,
});

/** The same options as five hooks or as one. */
const hooksOf = (options, single) =>
  single
    ? everyHook(options, memoryLogger())
    : [new TelemetryHook({ ...options, signals: ALL_SIGNALS }, memoryLogger())];

const startWithProcessors = () =>
  startTelemetry({
    spanProcessors: [new FlagSpanProcessor({ spanAttributes: ['flag.evaluation.flag'] })],
    logProcessors: [new FlagLogRecordProcessor()],
  });
const logError = ({ loggerProvider }) =>
  loggerProvider.getLogger('app').emit({ severityNumber: 17, body: getRequestFlags() });

async function run({ sdk, flags, ahead, behind }, hooks) {
  const telemetry = startWithProcessors();
  const byKey = Object.fromEntries(flags.map((flag, index) => [`flag-${index}`, flag]));
  const client = clientOf(byKey, [...ahead, ...hooks, ...behind], { server, web }[sdk]).setLogger(memoryLogger());
  const results = [];
  await telemetry.request(async () => {
    for (const key of Object.keys(byKey)) results.push(await client.getObjectDetails(key, {}, { targetingKey: 'ann' }));
    logError(telemetry.providers);
  });
  return { ...telemetry, results };
}

test('the result is the same with and without the hooks', () =>
  fc.assert(
    fc.asyncProperty(
      scenario,
      options,
      fc.option(
        callback(() => true),
        { nil: undefined },
      ),
      fc.boolean(),
      async (scenario, options, filter, single) => {
        const { results } = await run(scenario, hooksOf({ ...options, filter }, single));
        expect(results).toStrictEqual((await run(scenario, [])).results);
      },
    ),
  ));

test('the counters balance, every started span ends, and the SDK has no complaint', () =>
  fc.assert(
    fc.asyncProperty(scenario, options, fc.boolean(), async (scenario, options, single) => {
      const { results, totals, series, started, spans } = await run(scenario, hooksOf(options, single));
      const error = results.filter(({ errorCode, reason }) => errorCode || reason === 'ERROR').length;
      expect(await totals()).toEqual({ requests: results.length, success: results.length - error, error, active: 0 });
      expect(sum(await series(DURATION))).toBe(results.length);
      expect(started).toHaveLength(results.length + 1);
      expect(spans).toHaveLength(results.length + 1);
      expect(sdkWarnings).toEqual([]);
    }),
  ));

const SECRET = 's3cr3t';
const quoting = fc.constantFrom(
  { errorCode: 'PARSE_ERROR', errorMessage: `cannot use '${SECRET}'` },
  throwing(new TypeError(`cannot use '${SECRET}'`)),
  throwing(`cannot use '${SECRET}'`),
);
const secretValue = fc.record({
  value: fc.constantFrom(SECRET, { deep: [SECRET] }, { [SECRET]: 1 }),
  variant: fc.constantFrom('v', undefined),
});
const spelledValue = secretValue.map(({ value }) => ({ value, variant: JSON.stringify(value) }));
const secretId = fc.constantFrom({ value: 1 }, { value: 1, flagMetadata: { contextId: `id-${SECRET}` } });

test.each([
  [{ redactValues: [/flag/] }, fc.oneof(secretValue, spelledValue), {}],
  [{}, fc.constant({ value: 1 }), { user: { emails: [SECRET] } }],
  [{ captureValue: 'never' }, secretValue, {}],
  [{ excludeAttributes: ['feature_flag.result.value'] }, secretValue, {}],
  [{ excludeAttributes: ['feature_flag.context.id'] }, secretId, { targetingKey: SECRET }],
  [{ mapContextId: () => 'hashed' }, secretId, { targetingKey: SECRET }],
  [{ excludeAttributes: ['extra'], attributeMapper: () => ({ extra: SECRET }) }, fc.constant({ value: 1 }), {}],
])('a secret never leaves under %o', (hiding, flag, context) =>
  fc.assert(
    fc.asyncProperty(
      fc.oneof(flag, quoting),
      optional(shapingOptions),
      neighbours,
      fc.boolean(),
      async (flag, options, ahead, single) => {
        const { request, everything, providers } = startWithProcessors();
        const client = clientOf({ flag }, [...ahead, ...hooksOf({ ...options, ...hiding }, single)]).setLogger(
          memoryLogger(),
        );
        await request(() => client.getObjectValue('flag', {}, context).then(() => logError(providers)));
        expect(await everything()).toContain('evaluation_requests_total');
        expect(await everything()).not.toContain(SECRET.slice(0, 4));
      },
    ),
    { numRuns: 100 },
  ),
);

const withoutId = ({ name, attributes }) => ({
  name,
  attributes: Object.fromEntries(Object.entries(attributes).filter(([key]) => !/context\.id|message/.test(key))),
});

test.each([
  [{ excludeAttributes: ['feature_flag.context.id'] }],
  [{ mapContextId: () => 'hashed' }],
  [{ mapContextId: boom }],
  [{ eventMutator: withoutId, excludeExceptions: true }],
  [{ eventMutator: () => null }],
])('one options object keeps an id out of evaluations, conversions and provider events: %o', (hiding) =>
  fc.assert(
    fc.asyncProperty(fc.oneof(secretId, quoting), optional(shapingOptions), async (flag, shaping) => {
      const { request, everything, logs } = startTelemetry();
      const { OpenFeature } = web;
      const options = { ...shaping, ...hiding };
      const provider = {
        ...providerOf({ flag }),
        onContextChange: async (_old, { targetingKey }) => throwing(new Error(`no flags for ${targetingKey}`))(),
      };
      await OpenFeature.setLogger(memoryLogger()).setProviderAndWait(
        withTracking(provider, { ...options, signals: ['spanEvent', 'event', 'metrics'] }),
      );
      const stop = observeProviderEvents(OpenFeature, options);
      await OpenFeature.setContext({ targetingKey: SECRET });
      const client = OpenFeature.clearHooks()
        .addHooks(...hooksOf(options, false))
        .getClient();
      await request(() => [client.getObjectValue('flag', {}), client.track('bought', { value: 1 })]);
      stop();

      // Ready, reconciling, error, the evaluation and the conversion.
      expect(logs.length).toBeGreaterThanOrEqual(5);
      expect(await everything()).not.toContain(SECRET.slice(0, 4));
    }),
    { numRuns: 60 },
  ),
);

test('however requests interleave, each sees its own flags alone, and is measured once for each', () =>
  fc.assert(
    fc.asyncProperty(
      fc.scheduler(),
      fc.array(fc.subarray([...'abc']), { minLength: 2, maxLength: 6 }),
      async (scheduler, requests) => {
        const { request, providers, logs, series } = startWithProcessors();
        const tracer = providers.tracerProvider.getTracer('app');
        const resolve = ({ id }) => scheduler.schedule(Promise.resolve({ value: 1, variant: `for-${id}` }));
        const client = clientOf(resolve, [new TelemetryHook()]);
        const inChildSpan = (key, id) =>
          tracer.startActiveSpan('child', (span) => client.getNumberValue(key, 0, { id }).then(() => span.end()));
        const serve = (keys, id) =>
          request(async () => {
            await Promise.all(keys.map((key) => inChildSpan(key, id)));
            logError(providers);
          });
        const spans = await scheduler.waitFor(Promise.all(requests.map(serve)));

        requests.forEach((keys, id) => {
          const flags = (prefix) => Object.fromEntries(keys.map((key) => [prefix + key, `for-${id}`]));
          const log = logs.find(({ spanContext }) => spanContext.spanId === spans[id].spanContext().spanId);
          expect(spans[id].attributes).toEqual(flags('flag.evaluation.'));
          expect(log.attributes).toEqual(flags('flag.evaluation.'));
          expect(log.body).toEqual(flags(''));
        });
        expect((await series(REQUEST_ENDED)).map(({ value }) => value)).toEqual(requests.flat().map(() => 1));
      },
    ),
    { numRuns: 100 },
  ));

test('dedupe never changes the set of distinct records', () => {
  const few = (...values) => fc.constantFrom(...values);
  const step = fc.record({
    domain: few('shop', 'admin'),
    key: few('a', 'b'),
    context: optional({ targetingKey: few('ann', 'bob'), plan: few('free', 'pro', 1, '1', NaN, Infinity) }),
    flag: optional({
      value: few(1, '1', NaN, Infinity, { x: 1 }),
      variant: few('v', 'w'),
      errorCode: few(undefined, 'GENERAL'),
      errorMessage: few('down', 'slow'),
      flagMetadata: optional({ version: few(1, 2), contextId: few('acme'), flagSetId: few('s', 't') }),
    }),
  });
  // Each step differs from the last in one respect at most, so that near repeats are common.
  const steps = fc.array(fc.tuple(step, few('domain', 'key', 'context', 'flag', 'nothing')), {
    minLength: 1,
    maxLength: 30,
    size: 'max',
  });

  async function distinct(steps, options) {
    const { logs, request } = startTelemetry();
    let current = steps[0][0];
    const attributeMapper = ({ context }) => ({ plan: context.plan });
    clientOf(() => current.flag, [new TelemetryHook({ ...options, attributeMapper, signals: ['event', 'spanEvent'] })]);
    const { events } = await request(async () => {
      for (const [next, part] of steps) {
        current = { ...current, [part]: next[part] };
        await server.OpenFeature.getClient(current.domain).getObjectValue(current.key, {}, current.context);
      }
    });
    const spell = ({ attributes }) => inspect({ ...attributes, 'exception.stacktrace': '' });
    return [logs, events].map((records) => new Set(records.map(spell)));
  }

  const { captureValue, semconv } = shapingOptions;
  return fc.assert(
    fc.asyncProperty(
      steps,
      optional({ captureValue, semconv, excludeExceptions: fc.constant(true) }),
      async (steps, options) => {
        const roomy = {
          ...options,
          maxEventsPerSpan: 1000,
          excludeExceptions: options.semconv === '1.16' || options.excludeExceptions,
        };
        expect(await distinct(steps, { ...roomy, dedupe: true })).toEqual(await distinct(steps, roomy));
      },
    ),
    { numRuns: 100 },
  );
});

test('a value within the limit is JSON.stringify’s text, and a longer one is its start', () => {
  const { logs } = startTelemetry();
  const json = fc.anything({
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withSparseArray: true,
    stringUnit: 'binary',
  });
  fc.assert(
    fc.property(
      fc.oneof(fc.array(json), fc.dictionary(fc.string(), json)),
      fc.integer({ min: 1, max: 600 }),
      (value, maxValueLength) => {
        clientOf({ flag: { value } }, [new EventHook({ captureValue: 'always', maxValueLength })], web).getObjectValue(
          'flag',
          {},
        );
        const whole = JSON.stringify(value);
        const start = whole.slice(0, maxValueLength - 1).replace(/[\ud800-\udbff]$/, '');
        expect(logs.pop().attributes['feature_flag.result.value']).toBe(
          whole.length <= maxValueLength ? whole : `${start}…`,
        );
      },
    ),
    { numRuns: 2000 },
  );
});
