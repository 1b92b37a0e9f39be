// The source, and the built package as CommonJS: two copies in one process.
import { createRequire } from 'node:module';
import * as first from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, memoryLogger, ON, repeat } from '../support/flags.js';
import { REQUESTS, startTelemetry } from '../support/telemetry.js';

const second = createRequire(import.meta.url)('openfeature-otel-hooks');
const oneOfEach = (logger?) => [first, second].map(({ TelemetryHook }) => new TelemetryHook({}, logger));

test('two copies share a span’s budgets and the limit on labels', async () => {
  expect(second.TelemetryHook).not.toBe(first.TelemetryHook);
  const { request, series } = startTelemetry();
  const client = clientOf({}, []);
  const hooks = oneOfEach();
  const span = await request(() =>
    repeat(400, (id) => client.getBooleanValue(`gone-${id}`, false, {}, { hooks: [hooks[id % 2]] })),
  );
  const flags = Object.keys(span.attributes).filter((name) => name.startsWith('flag.'));
  expect({ events: span.events.length, flags: flags.length, series: (await series(REQUESTS)).length }).toEqual({
    events: 100,
    flags: 32,
    series: 101,
  });
});

test('a hook of each copy gives one warning', async () => {
  const { request } = startTelemetry();
  const logger = memoryLogger();
  const client = clientOf({ a: ON }, oneOfEach(logger));
  await request(() => repeat(8, () => client.getBooleanValue('a', false)));
  expect(logger.lines).toEqual([['warn', expect.stringContaining('recorded twice')]]);
});
