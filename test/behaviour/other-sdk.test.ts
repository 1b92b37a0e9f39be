// A span of another SDK may append each time that an attribute is set, as Deno's does.
import { context, INVALID_SPAN_CONTEXT, trace } from '@opentelemetry/api';
import { SpanAttributeHook, SpanEventHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, repeat } from '../support/flags.js';

/** The values that each attribute was given, while the flags were evaluated with these variants. */
async function writesOf(hook, times, evaluationOf) {
  const writes = {};
  const span = Object.assign(trace.wrapSpanContext(INVALID_SPAN_CONTEXT), {
    isRecording: () => true,
    setAttribute: (name, value) => (writes[name] ??= []).push(value),
  });
  const client = clientOf(({ variant }) => ({ value: 1, variant }), [hook]);
  await context.with(trace.setSpan(context.active(), span), () =>
    repeat(times, (index) => {
      const { key = 'a', variant = 'on' } = evaluationOf(index);
      return client.getNumberValue(key, 0, { variant });
    }),
  );
  return writes;
}

test('an unchanged flag is written once', async () => {
  expect(await writesOf(new SpanAttributeHook(), 50, () => ({}))).toEqual({ 'flag.evaluation.a': ['on'] });
});

test('one flag follows 12 changes', async () => {
  const writes = await writesOf(new SpanAttributeHook(), 50, (index) => ({ variant: `v${index}` }));
  expect(writes['flag.evaluation.a']).toHaveLength(1 + 12);
});

test('all flags together follow 40 changes, and a new flag is still written', async () => {
  const evaluationOf = (index) => ({ key: index < 100 ? `flag-${index % 10}` : 'late', variant: `v${index}` });
  const writes = await writesOf(new SpanAttributeHook(), 101, evaluationOf);
  expect({ all: Object.values(writes).flat().length, late: writes['flag.evaluation.late'] }).toEqual({
    all: 11 + 40,
    late: ['v100'],
  });
});

test('a count is written each time that it doubles', async () => {
  const writes = await writesOf(new SpanEventHook({ maxEventsPerSpan: 1 }), 20, () => ({}));
  expect(writes).toEqual({ 'feature_flag.dropped_evaluations': [1, 2, 4, 8, 16] });
});
