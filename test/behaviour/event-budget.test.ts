import { SpanEventHook, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, ON, repeat } from '../support/flags.js';
import { column, startTelemetry } from '../support/telemetry.js';

const DROPPED = 'feature_flag.dropped_evaluations';
const evaluationsOn = (span) => span.events.filter(({ name }) => name === 'feature_flag.evaluation');

describe('maxEventsPerSpan', () => {
  test('a loop crowds out neither the application’s event nor a later flag', async () => {
    const client = clientOf({ good: ON, third: ON }, [new SpanEventHook()]);
    const span = await startTelemetry().request(async (span) => {
      span.addEvent('payment.started');
      await repeat(1000, (index) => client.getBooleanValue(index % 2 ? 'gone' : 'good', false));
      await client.getBooleanValue('third', false);
    });
    expect(span.events[0].name).toBe('payment.started');
    expect(span.events.at(-1).attributes['feature_flag.key']).toBe('third');
    expect(span.events.length).toBeLessThanOrEqual(101);
    expect(span.attributes[DROPPED]).toBe(1001 - evaluationsOn(span).length);
  });

  test('a changed result gets its event after a loop, but a value that always changes leaves room', async () => {
    const client = clientOf(({ value }) => ({ value }), [new SpanEventHook()]);
    const span = await startTelemetry().request(async () => {
      await repeat(500, () => client.getNumberValue('flag', 0, { value: -1 }));
      await repeat(500, (value) => client.getNumberValue('flag', 0, { value }));
      await client.getNumberValue('last', 0, { value: 'last' });
    });
    expect(column(span.events, 'feature_flag.result.value')).toEqual([
      ...Array(50).fill(-1),
      ...Array(25).keys(),
      'last',
    ]);
  });

  test.each([
    [undefined, 100],
    [7, 7],
    [1, 1],
  ])('with %s, exceptions and two hooks share a budget of %i', async (maxEventsPerSpan, expected) => {
    const client = clientOf({}, [new SpanEventHook({ maxEventsPerSpan }), new TelemetryHook({ maxEventsPerSpan })]);
    const span = await startTelemetry().request(() =>
      repeat(300, (index) => client.getBooleanValue(`gone-${index}`, false)),
    );
    expect(span.events).toHaveLength(expected);
    expect(span.events.at(-1).name).toBe('feature_flag.evaluation');
  });

  test('nothing is added to a span that is full, whatever is left of the budget', async () => {
    const client = clientOf({}, [new SpanEventHook()]);
    const span = await startTelemetry().request(async (span) => {
      await repeat(125, () => span.addEvent('own'));
      await repeat(10, (index) => client.getBooleanValue(`gone-${index}`, false));
    });
    expect(span.droppedEventsCount).toBe(0);
    expect(span.events).toHaveLength(128);
    expect(span.attributes[DROPPED]).toBe(8);
  });
});

test('an object that is built anew for each evaluation is no changed result', async () => {
  const client = clientOf(() => ({ value: { size: 1 } }), [new SpanEventHook()]);
  const span = await startTelemetry().request(() => repeat(200, () => client.getObjectValue('flag', {})));
  expect(span.events).toHaveLength(50);
});

test('the count of dropped evaluations can be excluded', async () => {
  const client = clientOf({ a: ON }, [new SpanEventHook({ excludeAttributes: [DROPPED] })]);
  const span = await startTelemetry().request(() => repeat(200, () => client.getBooleanValue('a', false)));
  expect(span.attributes).toEqual({});
});
