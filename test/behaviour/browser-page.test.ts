// Only the web SDK is loaded here, as in a browser, or in a server that renders React.
import { InMemoryProvider, OpenFeature } from '@openfeature/web-sdk';
import { context, metrics, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AlwaysOffSampler } from '@opentelemetry/sdk-trace';
import { getRequestFlags, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { countsOf, inSpan, REQUEST_ENDED, startTelemetry } from '../support/telemetry.js';

let visitors = 0;

/** Each test has a new visitor, and so an empty page. Every flag serves the context's `variant`. */
async function start(options = {}, config = {}) {
  const telemetry = startTelemetry(config);
  const targetingKey = `visitor-${visitors++}`;
  const provider = new InMemoryProvider();
  provider.resolveStringEvaluation = (key, _default, { variant = 'on' }) =>
    key === 'gone' ? { errorCode: 'FLAG_NOT_FOUND' } : { value: variant, variant };
  await OpenFeature.setProviderAndWait(provider, { targetingKey });
  OpenFeature.clearHooks().addHooks(new TelemetryHook({ requests: true, ...options }));
  return {
    ...telemetry,
    read: (key, domain?) => OpenFeature.getClient(domain).getStringValue(key, 'fallback'),
    change: (variant) => OpenFeature.setContext({ targetingKey, variant }),
    counts: async () => countsOf(await telemetry.series(REQUEST_ENDED)),
    logError() {
      telemetry.providers.loggerProvider.getLogger('page').emit({ severityNumber: 17 });
      return { ...telemetry.logs.at(-1).attributes };
    },
  };
}

function stubDocument() {
  vi.stubGlobal('document', {});
  onTestFinished(() => void vi.unstubAllGlobals());
}

const failedFetch = (span) => span.setStatus({ code: SpanStatusCode.ERROR });

describe.each([
  ['the processors', {}, {}],
  ['the hook alone', { requests: false }, {}],
  ['no span sampled', {}, { tracing: { sampler: new AlwaysOffSampler() } }],
])('with %s', (_name, options, config) => {
  test('a span has the flags from the load, and the page has those from the span', async () => {
    stubDocument();
    const { read, change } = await start(options, config);
    read('a');
    await inSpan('click', () =>
      inSpan('render', async () => {
        read('b');
        expect(getRequestFlags()).toEqual({ a: 'on', b: 'on' });
        await change('off');
        read('a');
      }),
    );
    expect(getRequestFlags()).toEqual({ a: 'off', b: 'on' });
  });
});

test('a root span has the page’s flags and is measured by them, and its children have none', async () => {
  const { read, spans, counts } = await start();
  for (const key of ['a', 'gone']) read(key);
  await inSpan('fetch', (span) => inSpan('parse', () => failedFetch(span)), { kind: SpanKind.CLIENT });
  expect(spans.map(({ attributes }) => attributes)).toEqual([
    {},
    { 'flag.evaluation.a': 'on', 'flag.evaluation.gone': 'fallback', 'feature_flag.failed_keys': ['gone'] },
  ]);
  expect(await counts()).toEqual(['a on _OTHER 1', 'gone _ERROR _OTHER 1']);
});

test('a request’s own result replaces the page’s, and finds room beside a full page', async () => {
  const { read, change, spans, counts } = await start({ maxFlagsPerSpan: 1 });
  read('a');
  await change('off');
  await inSpan('click', () => ['b', 'a'].forEach((key) => read(key)));
  expect(spans[0].attributes).toEqual({ 'flag.evaluation.a': 'off', 'flag.evaluation.b': 'off' });
  expect(await counts()).toEqual(['a off 1', 'b off 1']);
});

test.each([
  ['outlasts its click is measured too', false, ['a on 1', 'a on _OTHER 1']],
  ['ends within its click is part of that', true, ['a on 1']],
])('a fetch has the page’s flags, and one that %s', async (_name, waits, expected) => {
  const { read, counts } = await start();
  read('a');
  let call;
  await inSpan('click', () => {
    call = failedFetch(trace.getTracer('app').startSpan('fetch', { kind: SpanKind.CLIENT }));
    if (waits) call.end();
  });
  if (!waits) call.end();
  expect(call.attributes).toEqual({ 'flag.evaluation.a': 'on' });
  expect(await counts()).toEqual(expected);
});

test('an evaluation’s own span is no request, alone or after its click has ended', async () => {
  const { read, spans, counts } = await start({ signals: ['span'] });
  for (const key of 'ab') read(key);
  let later;
  await inSpan('click', () => (later = context.bind(context.active(), () => read('a'))));
  later();
  expect(await counts()).toEqual(['a on 1', 'b on 1']);
  expect(spans.filter(({ attributes }) => 'flag.evaluation.a' in attributes).map(({ name }) => name)).toEqual([
    'click',
  ]);
});

test('a page with no metrics is not warned of them', async () => {
  const { read } = await start();
  metrics.disable();
  const warn = vi.spyOn(console, 'warn');
  onTestFinished(() => warn.mockRestore());
  for (let click = 0; click < 20; click++) await inSpan('click', () => read('a'));
  expect(warn).not.toHaveBeenCalled();
  for (let request = 0; request < 20; request++) await inSpan('GET', () => read('a'), { kind: SpanKind.SERVER });
  expect(warn).toHaveBeenCalledOnce();
});

test('a second hook that hides the result leaves the flag on the page', async () => {
  await start();
  const hiding = new TelemetryHook({ signals: ['spanAttribute'], captureValue: 'never' }, { warn() {} });
  OpenFeature.clearHooks().addHooks(hiding, new TelemetryHook());
  OpenFeature.getClient().getStringValue('gone', 'fallback');
  expect(getRequestFlags()).toEqual({ gone: 'fallback' });
});

test('an error has its click’s own result while that lasts, and after it the page’s', async () => {
  const { read, change, logError } = await start();
  let logLater;
  await inSpan('click', async () => {
    read('a');
    logLater = context.bind(context.active(), logError);
    await change('off');
    context.with(ROOT_CONTEXT, () => read('a'));
    expect(logError()).toEqual({ 'flag.evaluation.a': 'on' });
  });
  expect(logLater()).toEqual({ 'flag.evaluation.a': 'off' });
});

test('the flag that was read longest ago makes room', async () => {
  const { read } = await start();
  for (let id = 0; id < 32; id++) read(`flag-${id}`);
  for (const key of ['flag-0', 'checkout']) read(key);
  const keys = Object.keys(getRequestFlags());
  expect({ count: keys.length, oldest: keys[0], newest: keys.slice(-2) }).toEqual({
    count: 32,
    oldest: 'flag-2',
    newest: ['flag-0', 'checkout'],
  });
});

test('another user has none of the last one’s flags, inside a span or outside, and the same user keeps them', async () => {
  const { read, change, logError, spans } = await start();
  read('a');
  await change('beta');
  expect(logError()).toEqual({ 'flag.evaluation.a': 'on' });
  await inSpan('sign-in', async () => {
    read('editor');
    await OpenFeature.setContext({ targetingKey: 'someone else' });
    expect(logError()).toEqual({});
  });
  await inSpan('click', () => {});
  expect(logError()).toEqual({});
  expect(spans.at(-1).attributes).toEqual({});
});

describe('with 32 flags of a domain that has no context of its own', () => {
  async function startWithDomain() {
    const page = await start();
    for (let id = 0; id < 32; id++) page.read(`flag-${id}`, 'widget');
    return page;
  }

  test('a logger that adds the flags to each line writes one more line, and not thousands', async () => {
    await startWithDomain();
    const flagsByLine = [];
    const log = () => flagsByLine.push(Object.keys(getRequestFlags()).length);
    OpenFeature.setLogger({ error: log, warn: log, info: log, debug: log });
    onTestFinished(() => void OpenFeature.setLogger({ ...console, debug() {} }));
    log();
    expect(flagsByLine).toEqual([0, 32]);
  });

  test('a click with an error asks for the context twice', async () => {
    const { logError } = await startWithDomain();
    const getContext = vi.spyOn(OpenFeature, 'getContext');
    onTestFinished(() => getContext.mockRestore());
    await inSpan('click', () => expect(Object.keys(logError())).toHaveLength(32));
    expect(getContext).toHaveBeenCalledTimes(2);
  });
});

test('a domain with a context of its own goes by its own user', async () => {
  const { read } = await start();
  await OpenFeature.setContext('widget', { targetingKey: 'tenant' });
  onTestFinished(() => OpenFeature.clearContext('widget'));
  read('a');
  read('b', 'widget');
  expect(getRequestFlags()).toEqual({ a: 'on', b: 'on' });
  await OpenFeature.setContext({ targetingKey: 'someone else' });
  expect(getRequestFlags()).toEqual({ b: 'on' });
});

describe.each([
  ['the processors', {}, {}],
  ['the hook alone', { requests: false }, {}],
  ['no span sampled', {}, { tracing: { sampler: new AlwaysOffSampler() } }],
])('a server that renders pages, with %s', (_name, options, config) => {
  test.each([SpanKind.SERVER, SpanKind.CONSUMER])('keeps the page and its requests of kind %i apart', async (kind) => {
    const { read } = await start(options, config);
    read('page');
    for (const key of 'ab') {
      const render = () =>
        inSpan('render', () => {
          read(key);
          expect(getRequestFlags()).toEqual({ [key]: 'on' });
        });
      let afterwards;
      await inSpan('request', () => render().then(() => (afterwards = context.bind(context.active(), render))), {
        kind,
      });
      await afterwards();
    }
    expect(getRequestFlags()).toEqual({ page: 'on' });
  });
});

test('a span that starts after its click has ended is a request with the page’s flags', async () => {
  const { read, counts } = await start();
  read('a');
  const click = trace.getTracer('page').startSpan('click');
  click.end();
  await context.with(trace.setSpan(ROOT_CONTEXT, click), () => inSpan('timer', () => {}));
  expect(await counts()).toEqual(['a on 2']);
});

test.each([SpanKind.SERVER, SpanKind.CONSUMER])(
  'a request of kind %i under a start-up span stays off the page',
  async (kind) => {
    const { read } = await start();
    await inSpan('start-up', () => inSpan('request', () => read('private'), { kind }));
    expect(getRequestFlags()).toEqual({});
  },
);
