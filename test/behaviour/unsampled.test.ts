import { context, propagation, ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { TraceState, W3CTraceContextPropagator } from '@opentelemetry/core';
import {
  AlwaysOffSampler,
  AlwaysOnSampler,
  ParentBasedSampler,
  TraceIdRatioBasedSampler,
} from '@opentelemetry/sdk-trace';
import { FlagSpanProcessor, TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, memoryLogger, ON, repeat } from '../support/flags.js';
import {
  countsOf,
  createTelemetry,
  idleProcessor,
  inSpan,
  REQUEST_ENDED,
  startTelemetry,
} from '../support/telemetry.js';

function start(sampler, requests, spanProcessors = []) {
  const { series, spans } = startTelemetry({ tracing: { sampler }, spanProcessors });
  // This tracer is older than the hook, as an instrumentation's is.
  trace.getTracer('app');
  const logger = memoryLogger();
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests }, logger)]);
  return {
    spans,
    warnings: logger.lines,
    read: () => client.getBooleanValue('a', false),
    serve: (work?) => inSpan('request', () => inSpan('child', () => client.getBooleanValue('a', false).then(work))),
    counts: async () => countsOf(await series(REQUEST_ENDED)),
  };
}

const oneIn = (length, seen = 0) => ({ shouldSample: () => ({ decision: seen++ % length ? 0 : 2 }) });

test('every request is measured, and other processors see only those that the sampler chose', async () => {
  const { serve, counts, spans, warnings } = start(
    new ParentBasedSampler({ root: new TraceIdRatioBasedSampler(0.3) }),
    true,
  );
  const traceIds = [];
  await repeat(200, () => serve(() => traceIds.push(trace.getActiveSpan().spanContext().traceId)));
  expect({ counts: await counts(), warnings }).toEqual({ counts: ['a on 200'], warnings: [] });
  const isChosen = (traceId) => new TraceIdRatioBasedSampler(0.3).shouldSample(ROOT_CONTEXT, traceId).decision === 2;
  const requests = spans.filter(({ name }) => name === 'request');
  expect(requests.map((span) => span.spanContext().traceId)).toEqual(traceIds.filter(isChosen));
});

test('a caller that says not to sample is measured, and the next service is told the same', async () => {
  const { serve, counts } = start(new ParentBasedSampler({ root: new AlwaysOnSampler() }), true);
  propagation.setGlobalPropagator(new W3CTraceContextPropagator());
  const headers = { traceparent: `00-${'1'.repeat(32)}-${'2'.repeat(16)}-00`, tracestate: 'vendor=7' };
  const passedOn = {};
  await context.with(propagation.extract(ROOT_CONTEXT, headers), () =>
    serve(() => propagation.inject(context.active(), passedOn)),
  );
  expect(await counts()).toEqual(['a on 1']);
  expect(passedOn).toEqual({ traceparent: expect.stringMatching(/^00-1{32}-\w{16}-00$/), tracestate: 'vendor=7' });
});

test('to the app, a dropped span does not record, and has no name or attributes for a propagator to send on', async () => {
  const dropped = { decision: 0, traceState: new TraceState('ot=th:8') };
  let seen;
  await start({ shouldSample: () => dropped }, true).serve(() => {
    const span = trace.getActiveSpan().setAttribute('a', 1);
    seen = [span.isRecording(), span.name, span.attributes, span.spanContext().traceState.serialize()];
  });
  expect(seen).toEqual([false, undefined, undefined, 'ot=th:8']);
});

test('a second provider that shares the sampler gets no dropped span, and none of its spans is counted', async () => {
  const sampler = new AlwaysOffSampler();
  const { serve, counts, read } = start(sampler, true);
  const other = createTelemetry({ tracing: { sampler } });
  await serve();
  await other.request(read);
  expect({ counts: await counts(), seen: other.started }).toEqual({ counts: ['a on 1'], seen: [] });
});

test('a flag that is read in a dropped span of a sampled request has its event on that request', async () => {
  const { serve, spans } = start(
    { shouldSample: (_context, _id, name) => ({ decision: name === 'child' ? 0 : 2 }) },
    true,
  );
  await serve();
  expect(spans.map(({ name, events }) => [name, events.length])).toEqual([['request', 1]]);
});

test('isError, ignore and spanAttributes work on unsampled requests', async () => {
  const { read, counts } = start(new AlwaysOffSampler(), {
    spanAttributes: ['plan'],
    isError: ({ name, events }) => name === 'job' && events[0]?.attributes['exception.type'] === 'RangeError',
    ignore: ({ attributes }) => attributes.plan === 'probe',
  });
  const serve = (plan, work?) => inSpan('request', () => read().then(work), { attributes: { plan } });
  await serve('probe');
  await serve('free');
  await serve('pro', () => inSpan('job', (span) => span.recordException(new RangeError())));
  expect(await counts()).toEqual(['a on free 1', expect.stringMatching(/^a on pro \w+ 1$/)]);
});

test('requests that lack a label which another processor adds are counted without it, and warned of', async () => {
  const labeller = { ...idleProcessor, onStart: (span) => span.setAttribute('plan', 'pro') };
  const { serve, counts, warnings } = start(new ParentBasedSampler({ root: oneIn(10) }), { spanAttributes: ['plan'] }, [
    labeller,
  ]);
  await repeat(30, () => serve());
  expect(await counts()).toEqual(['a on pro 3', 'a on 27']);
  expect(warnings).toEqual([['warn', expect.stringContaining('only sampled requests have the label plan')]]);
});

test('with includeUnsampled: false, they are not measured', async () => {
  const { serve, counts } = start(new AlwaysOffSampler(), { includeUnsampled: false });
  await serve();
  expect(await counts()).toEqual([]);
});

test('it also works beside a listed processor, and leaves the sampler alone', async () => {
  const sampler = new AlwaysOffSampler();
  const { serve, counts, warnings, spans } = start(Object.freeze(sampler), true, [new FlagSpanProcessor()]);
  new TelemetryHook({ requests: true });
  await serve();
  expect({ counts: await counts(), warnings }).toEqual({ counts: ['a on 1'], warnings: [] });
  expect(spans).toEqual([]);
});

test('a processor that is listed inside another counts dropped spans, which the outer one never sees', async () => {
  const inner = new FlagSpanProcessor();
  const seen = [];
  const outer = {
    ...idleProcessor,
    onStart: (...args) => seen.push(inner.onStart(...args)),
    onEnd: (span) => inner.onEnd(span),
  };
  const decisions = [2, 2, 0, 0];
  const { serve, counts } = start({ shouldSample: () => ({ decision: decisions.shift() }) }, true, [outer]);
  await repeat(2, () => serve());
  expect({ counts: await counts(), seen: seen.length }).toEqual({ counts: ['a on 2'], seen: 2 });
});

test('other processors still see a span that the sampler itself records without sampling', async () => {
  const { serve, spans } = start({ shouldSample: () => ({ decision: 1 }) }, true);
  await serve();
  expect(spans).toHaveLength(2);
});

test('it applies if any hook asks for it, unlike the other settings', async () => {
  const { serve, counts, warnings } = start(new AlwaysOffSampler(), { includeUnsampled: false });
  new TelemetryHook({ requests: true });
  await serve();
  expect({ counts: await counts(), warnings }).toEqual({ counts: ['a on 1'], warnings: [] });
});

test('a tracer that cannot be changed gives one warning', async () => {
  const { tracerProvider } = startTelemetry().providers;
  const getTracer = tracerProvider.getTracer.bind(tracerProvider);
  tracerProvider.getTracer = (...scope) => ({ startSpan: (...args) => getTracer(...scope).startSpan(...args) });
  const logger = memoryLogger();
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests: true }, logger)]);
  await repeat(3, () => client.getBooleanValue('a', false));
  expect(logger.lines).toEqual([['warn', expect.stringContaining('cannot see the spans')]]);
});
