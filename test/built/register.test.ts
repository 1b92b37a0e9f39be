// The built preload entry, each time in a process of its own. test/stacks/register.test.ts runs it beside the real agent.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';

const PRELOAD = ['--require', 'openfeature-otel-hooks/register'];

async function node(code, env = {}, flags = PRELOAD) {
  return promisify(execFile)(process.execPath, [...flags, '-e', code], { env, timeout: 20_000 });
}

/** Starts an SDK, runs `story`, and gives what was exported. Each `serve()` is a request that reads two flags and logs an error. */
async function exportOf(story, env?, flags?) {
  const { stdout, stderr } = await node(
    `
    const { context, metrics, trace } = require('@opentelemetry/api');
    const { logs } = require('@opentelemetry/api-logs');
    const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
    const { LoggerProvider } = require('@opentelemetry/sdk-logs');
    const { MeterProvider, MetricReader } = require('@opentelemetry/sdk-metrics');
    const { TracerProvider } = require('@opentelemetry/sdk-trace');
    const { OpenFeature } = require('@openfeature/server-sdk');

    const records = [];
    const keep = ({ attributes, events }) => records.push({ ...attributes, ...(events?.length && { events }) });
    const processors = [{ onStart() {}, onEnd: keep, onEmit: keep }];
    const reader = new (class extends MetricReader {})();
    const sampler = { shouldSample: () => ({ decision: process.env.UNSAMPLED ? 0 : 2 }) };
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    trace.setGlobalTracerProvider(new TracerProvider({ spanProcessors: processors, sampler }));
    logs.setGlobalLoggerProvider(new LoggerProvider({ processors }));
    metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));

    OpenFeature.setLogger({ ...console, error() {}, debug() {} });
    const resolveStringEvaluation = async (key) => key === 'a' ? { value: 'x', variant: 'on' } : Promise.reject(new Error('no luck'));
    OpenFeature.setProvider({ metadata: { name: 'test' }, resolveStringEvaluation });
    const serve = (meanwhile) => trace.getTracer('app').startActiveSpan('GET', async (span) => {
      for (const key of ['a', 'broken']) await OpenFeature.getClient().getStringValue(key, '', { targetingKey: 'ann-1984' });
      meanwhile?.();
      logs.getLogger('app').emit({ severityNumber: 17 });
      span.end();
    });

    (async () => {
      ${story};
      const all = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap(({ metrics }) => metrics);
      const total = (name) => all.filter(({ descriptor }) => descriptor.name.endsWith(name)).flatMap(({ dataPoints }) => dataPoints)
        .filter(({ attributes }) => attributes['feature_flag.key'] === 'a').reduce((sum, { value }) => sum + (value.count ?? value), 0);
      const counts = { evaluations: total('requests_total'), requests: total('request.ended'), open: total('request.active') };
      console.log(JSON.stringify({ counts, records }));
    })();`,
    env,
    flags,
  );
  return { ...JSON.parse(stdout), stderr };
}

const ONCE = { counts: { evaluations: 1, requests: 1, open: 0 }, stderr: '' };
const NOTHING = { counts: { evaluations: 0, requests: 0, open: 0 }, records: [{}, {}] };
const withOptions = (options) => ({ OPENFEATURE_OTEL_OPTIONS: options });

describe.concurrent('the preload', () => {
  test.each([undefined, '', ' '])(
    'with the options %j, flags the span and the error log, and lets no id or error text out',
    async (options) => {
      const flags = { 'flag.evaluation.a': 'on', 'flag.evaluation.broken': '', 'feature_flag.failed_keys': ['broken'] };
      expect(await exportOf('await serve()', withOptions(options))).toEqual({ ...ONCE, records: [flags, flags] });
    },
  );

  test('takes each given option in place of its default, and keeps the others', async () => {
    const { counts, records } = await exportOf('await serve()', withOptions('{"signals":["spanEvent"]}'));
    expect(counts).toEqual({ evaluations: 0, requests: 1, open: 0 });
    expect(JSON.stringify(records)).toContain('ann-1984');
  });

  test.each([
    '{"redactValues": hunter2',
    '[]',
    'null',
    '{"redactValue":["a"]}',
    '{"requests":{"flags":"a"}}',
    '{"redactValues":["/(/"]}',
  ])('with %s, warns once and records nothing', async (options) => {
    const { stderr, ...exported } = await exportOf('await serve()', withOptions(options));
    expect(exported).toEqual(NOTHING);
    expect(stderr).toMatch(/^.*OPENFEATURE_OTEL_OPTIONS.*\n$/);
    expect(stderr).not.toContain('hunter2');
  });

  test('takes /…/ for a RegExp in redactValues, valueAsVariant and flags', async () => {
    const options = { redactValues: ['/^BROK/i'], valueAsVariant: ['/^plain$/'], requests: { flags: ['/^[ap]/'] } };
    const story = `
      OpenFeature.setProvider({ metadata: { name: 'test' }, resolveStringEvaluation: async () => ({ value: 'hunter2' }) });
      await serve();
      await OpenFeature.getClient().getStringValue('plain', '');
      records.push(JSON.stringify(await reader.collect()).includes('"feature_flag.result.variant":"hunter2"'))`;
    const { counts, records } = await exportOf(story, withOptions(JSON.stringify(options)));
    expect({ requests: counts.requests, records }).toMatchObject({
      requests: 1,
      records: [{ 'flag.evaluation.broken': '[REDACTED]' }, {}, true],
    });
  });

  test.each(['true', 'TRUE'])('is idle with OTEL_SDK_DISABLED=%s', async (disabled) => {
    expect(await exportOf('await serve()', { OTEL_SDK_DISABLED: disabled, ...withOptions('{') })).toEqual({
      ...NOTHING,
      stderr: '',
    });
  });

  test('loads nothing and prints nothing in a process that has no flags', async () => {
    const loaded = await node('console.log(Object.keys(require.cache).length)', withOptions('{'));
    expect(loaded).toMatchObject({ stdout: '1\n', stderr: '' });
  });

  test('keeps no process alive while it waits for an SDK', async () => {
    const { stdout } = await node('require("@openfeature/server-sdk"); console.log(process.getActiveResourcesInfo())');
    expect(stdout).not.toContain('Timeout');
  });

  test('lets an app start whose OpenFeature is nothing that it knows', async () => {
    const { stdout } = await node(
      'const key = Symbol.for("@openfeature/js-sdk/api"); globalThis[key] = 7; console.log(globalThis[key])',
    );
    expect(stdout).toBe('7\n');
  });

  test.each([
    { when: 'after clearHooks', story: 'OpenFeature.clearHooks()' },
    { when: 'if the app adds again the hooks that it finds', story: 'OpenFeature.addHooks(...OpenFeature.getHooks())' },
    {
      when: 'if it is loaded twice',
      story: 'delete require.cache[require.resolve("./dist/register.cjs")]; require("./dist/register.cjs")',
    },
    { when: 'under --import', story: '', flags: ['--import', 'openfeature-otel-hooks/register'] },
    { when: 'if OpenFeature was loaded first', story: '', flags: ['--require', '@openfeature/server-sdk', ...PRELOAD] },
    { when: 'beside a BaggageHook', story: 'new (require("openfeature-otel-hooks").BaggageHook)({ keys: [] })' },
  ])('counts once $when', async ({ story, flags }) => {
    expect(await exportOf(`${story}; await serve()`, {}, flags)).toMatchObject(ONCE);
  });

  test('is not turned on by the main entry', async () => {
    expect(await exportOf('require("openfeature-otel-hooks"); await serve()', {}, [])).toEqual({
      ...NOTHING,
      stderr: '',
    });
  });
});

describe.concurrent.each([
  ['the same copy', 'require("openfeature-otel-hooks")'],
  ['another copy', '(await import("openfeature-otel-hooks"))'],
])('once the app builds a hook of %s', (_name, copy) => {
  const add = (hook) => `OpenFeature.addHooks(new (${copy}.${hook}))`;

  test('nothing counts twice', async () => {
    const { counts, stderr } = await exportOf(
      `await serve(); ${add('TelemetryHook)({ requests: true }')}; await serve()`,
    );
    expect({ counts, stderr }).toEqual({ counts: { evaluations: 2, requests: 2, open: 0 }, stderr: '' });
  });

  test('its requests settings apply', async () => {
    const hook = add('TelemetryHook)({ requests: { flags: ["other"], minSeverity: 21 } }');
    const { counts, records, stderr } = await exportOf(`await serve(); ${hook}; await serve()`);
    expect({ counts, log: records[2], stderr }).toEqual({
      counts: { evaluations: 2, requests: 1, open: 0 },
      log: {},
      stderr: '',
    });
  });

  test('with no requests, none is measured and no log gets flags', async () => {
    const { counts, records } = await exportOf(`await serve(); ${add('TelemetryHook)({}')}; await serve()`);
    expect({ counts, log: records[2] }).toEqual({ counts: { evaluations: 2, requests: 1, open: 0 }, log: {} });
  });

  test('that it adds nowhere, nothing is recorded', async () => {
    expect(await exportOf(`new (${copy}.SpanHook)(); await serve()`)).toEqual({ ...NOTHING, stderr: '' });
  });

  test('in the middle of a request, that is no longer open at its end', async () => {
    const { counts } = await exportOf(
      `const { EventHook } = ${copy}; await serve(); await serve(() => new EventHook())`,
    );
    expect(counts).toEqual({ evaluations: 2, requests: 1, open: 0 });
  });

  test('the sampler drops again what the preload had it record', async () => {
    const hook = add('TelemetryHook)({ requests: { includeUnsampled: false } }');
    const story = `await serve(); await serve(); ${hook}; await serve()`;
    expect((await exportOf(story, { UNSAMPLED: '1' })).counts).toEqual({ evaluations: 3, requests: 1, open: 0 });
  });
});
