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
import { countsOf, idleProcessor, inSpan, REQUEST_DURATION, startTelemetry } from '../support/telemetry.js';

function start(sampler, requests, spanProcessors = []) {
  const { series, spans } = startTelemetry({ tracing: { sampler }, spanProcessors });
  // This tracer is older than the hook, as an instrumentation's is.
  trace.getTracer('app');
  const logger = memoryLogger();
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests }, logger)]);
  return {
    spans,
    warnings: logger.lines,
    serve: (work?) => inSpan('request', () => inSpan('child', () => client.getBooleanValue('a', false).then(work))),
    counts: async () => countsOf(await series(REQUEST_DURATION)),
  };
}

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

test('what the sampler adds to a span that it drops is kept', async () => {
  const dropped = { decision: 0, traceState: new TraceState('ot=th:8'), attributes: { 'sampler.rule': 'health' } };
  let span;
  await start({ shouldSample: () => dropped }, true).serve(() => (span = trace.getActiveSpan()));
  expect(span.spanContext().traceState.serialize()).toBe('ot=th:8');
  expect(span.attributes).toMatchObject(dropped.attributes);
});

test('with includeUnsampled: false, the sampler is left alone', async () => {
  const { serve, counts } = start(new AlwaysOffSampler(), { includeUnsampled: false });
  await serve();
  expect(await counts()).toEqual([]);
});

test('it also works beside a listed processor, and wraps the sampler once', async () => {
  const sampler = new AlwaysOffSampler();
  const { serve, counts, warnings, spans } = start(sampler, true, [new FlagSpanProcessor()]);
  const wrapped = sampler.shouldSample;
  new TelemetryHook({ requests: true });
  await serve();
  expect({ counts: await counts(), warnings }).toEqual({ counts: ['a on 1'], warnings: [] });
  expect(sampler.shouldSample).toBe(wrapped);
  expect(spans).toEqual([]);
});

test('a processor that is listed inside another gets the spans, once it has seen a request', async () => {
  const inner = new FlagSpanProcessor();
  const outer = { ...idleProcessor, onStart: (...args) => inner.onStart(...args), onEnd: (span) => inner.onEnd(span) };
  const decisions = [2, 2, 0, 0];
  const { serve, counts } = start({ shouldSample: () => ({ decision: decisions.shift() }) }, true, [outer]);
  await repeat(2, () => serve());
  expect(await counts()).toEqual(['a on 2']);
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

test('a sampler that cannot be changed gives one warning', async () => {
  const { serve, warnings } = start(Object.freeze(new AlwaysOffSampler()), true);
  await repeat(3, () => serve());
  expect(warnings).toEqual([['warn', expect.stringContaining('cannot change this sampler')]]);
});

test('tracers that each have a sampler of their own give one warning', async () => {
  const { providers } = startTelemetry();
  const { tracerProvider } = providers;
  const getTracer = tracerProvider.getTracer.bind(tracerProvider);
  // What SDK 2.0 does if it is given `sampler: undefined`.
  tracerProvider.getTracer = (...scope) => Object.assign(getTracer(...scope), { _sampler: new AlwaysOffSampler() });
  const logger = memoryLogger();
  await clientOf({ a: ON }, [new TelemetryHook({ requests: true }, logger)]).getBooleanValue('a', false);
  expect(logger.lines).toEqual([['warn', expect.stringContaining('cannot change this sampler')]]);
});
