import { TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { ALL_SIGNALS, clientOf, everyHook, ON, throwing } from '../support/flags.js';
import { startTelemetry } from '../support/telemetry.js';

const flags = { on: ON, plain: { value: 'hunter2' }, broken: throwing(new Error('boom')) };

async function exportedBy(hooks) {
  const { request, spans, logs, series } = startTelemetry();
  const client = clientOf(flags, hooks);
  await request(async () => {
    for (const key of Object.keys(flags)) await client.getObjectValue(key, {}, { targetingKey: 'ann' });
  });
  return {
    spans: spans.map((span) => [
      span.name,
      span.attributes,
      span.status,
      span.events.map(({ name, attributes }) => [name, attributes]),
    ]),
    logs: logs.map(({ eventName, attributes, body }) => [eventName, attributes, body]),
    series: (await series()).map(({ name, labels, value }) => [name, labels, value.count ?? value]),
  };
}

test.each([[{}], [{ semconv: '1.29', redactValues: ['plain'], setSpanErrorStatus: true }]])(
  'with %j it emits what the single hooks do',
  async (options) => {
    expect(await exportedBy([new TelemetryHook({ ...options, signals: ALL_SIGNALS })])).toEqual(
      await exportedBy(everyHook(options)),
    );
  },
);

test.each(ALL_SIGNALS)('the signal %s, named twice, is its single hook', async (signal) => {
  const single = everyHook()[ALL_SIGNALS.indexOf(signal)];
  expect(await exportedBy([new TelemetryHook({ signals: [signal, signal] })])).toEqual(await exportedBy([single]));
});

test('the default is span event, span attribute and metrics', async () => {
  const [spanEvent, , , spanAttribute, metrics] = everyHook();
  expect(await exportedBy([new TelemetryHook()])).toEqual(await exportedBy([spanEvent, spanAttribute, metrics]));
});

test('each callback runs once for an evaluation', async () => {
  const order = ['filter', 'mapContextId', 'attributeMapper', 'eventMutator'];
  const calls = [];
  const callbacks = order.map((name) => [name, () => (calls.push(name), name === 'filter' || undefined)]);
  await exportedBy([new TelemetryHook({ ...Object.fromEntries(callbacks), signals: ALL_SIGNALS })]);
  expect(calls).toEqual([...order, ...order, ...order]);
});
