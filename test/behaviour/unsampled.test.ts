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
import { countsOf, inSpan, REQUEST_DURATION, startTelemetry } from '../support/telemetry.js';

const ALL = { includeUnsampled: true };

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

test('every request is measured, and the sampled ones are those that the sampler chose', async () => {
  const { serve, counts, spans, warnings } = start(
    new ParentBasedSampler({ root: new TraceIdRatioBasedSampler(0.3) }),
    ALL,
  );
  await repeat(200, () => serve());
  expect({ counts: await counts(), warnings }).toEqual({ counts: ['a on 200'], warnings: [] });
  const traces = spans.map((span) => span.spanContext());
  const chosen = ({ traceId }) => new TraceIdRatioBasedSampler(0.3).shouldSample(ROOT_CONTEXT, traceId).decision === 2;
  expect(traces.filter(({ traceFlags }) => traceFlags === 1)).toEqual(traces.filter(chosen));
});

test('a caller that says not to sample is measured, and the next service is told the same', async () => {
  const { serve, counts } = start(new ParentBasedSampler({ root: new AlwaysOnSampler() }), ALL);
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
  const { serve, spans } = start({ shouldSample: () => dropped }, ALL);
  await serve();
  expect(spans[0].spanContext().traceState.serialize()).toBe('ot=th:8');
  expect(spans[0].attributes).toMatchObject(dropped.attributes);
});

test.each([[true], [{ includeUnsampled: false }]])('with requests: %j, the sampler is left alone', async (requests) => {
  const { serve, counts } = start(new AlwaysOffSampler(), requests);
  await serve();
  expect(await counts()).toEqual([]);
});

test('it also works beside a listed processor, and wraps the sampler once', async () => {
  const sampler = new AlwaysOffSampler();
  const { serve, counts, warnings } = start(sampler, ALL, [new FlagSpanProcessor()]);
  const wrapped = sampler.shouldSample;
  new TelemetryHook({ requests: ALL });
  await serve();
  expect({ counts: await counts(), warnings }).toEqual({ counts: ['a on 1'], warnings: [] });
  expect(sampler.shouldSample).toBe(wrapped);
});

test('it applies if any hook asks for it, unlike the other settings', async () => {
  const { serve, counts, warnings } = start(new AlwaysOffSampler(), true);
  new TelemetryHook({ requests: ALL });
  await serve();
  expect({ counts: await counts(), warnings }).toEqual({ counts: ['a on 1'], warnings: [] });
});

test('a sampler that cannot be changed gives one warning', async () => {
  const { serve, warnings } = start(Object.freeze(new AlwaysOffSampler()), ALL);
  await repeat(3, () => serve());
  expect(warnings).toEqual([['warn', expect.stringContaining('"includeUnsampled" cannot change this sampler')]]);
});

test('tracers that each have a sampler of their own give one warning', async () => {
  const { providers } = startTelemetry();
  const { tracerProvider } = providers;
  const getTracer = tracerProvider.getTracer.bind(tracerProvider);
  // What SDK 2.0 does if it is given `sampler: undefined`.
  tracerProvider.getTracer = (...scope) => Object.assign(getTracer(...scope), { _sampler: new AlwaysOffSampler() });
  const logger = memoryLogger();
  await clientOf({ a: ON }, [new TelemetryHook({ requests: ALL }, logger)]).getBooleanValue('a', false);
  expect(logger.lines).toEqual([['warn', expect.stringContaining('cannot change this sampler')]]);
});
