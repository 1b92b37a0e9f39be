import * as hooks from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';

test.each([
  ['captureValue', 'sometimes', "one of 'plain', 'always', 'when-no-variant', 'never'"],
  ['maxValueLength', -1, 'a whole number of at least 1'],
  ['maxValueLength', Infinity, 'a whole number'],
  ['maxEventsPerSpan', 1.5, 'a whole number'],
  ['maxFlagsPerSpan', '32', 'a whole number'],
  ['excludeAttributes', 'email', 'an array in which each item is a string'],
  ['metricAttributes', [1], 'an array'],
  ['redactValues', [null], 'an array in which each item is a flag key or a RegExp'],
  ['signals', ['traces'], "an array in which each item is one of 'spanEvent'"],
  ['semconv', 1.34, "one of '1.16', '1.29'"],
  ['dedupe', { windowMs: 0 }, 'a boolean or { windowMs, maxEntries }'],
  ['dedupe', { ttl: 5 }, 'a boolean or'],
  ['filter', null, 'a function'],
  ['excludeExceptions', 'false', 'a boolean'],
  ['attributePrefix', 1, 'a string'],
  ['meterProvider', {}, 'an OpenTelemetry provider with a getMeter method'],
])('%s: %j throws, saying what it accepts', (name, value, accepts) => {
  const construct = () => new hooks.TelemetryHook({ [name]: value });
  expect(construct).toThrow(TypeError);
  expect(construct).toThrow(`TelemetryHook: option "${name}" must be ${accepts}`);
});

test('a misspelt option throws, since it could be one that keeps a secret', () => {
  expect(() => new hooks.SpanEventHook({ redactValue: ['password'] })).toThrow('unknown option "redactValue"');
});

test('options that are no object throw', () => {
  expect(() => new hooks.EventHook('verbose')).toThrow('EventHook: options must be an object');
});

test('one options object serves several hooks, and undefined means the default', () => {
  expect(() => new hooks.MetricsHook({ dedupe: true, requireParentSpan: true, semconv: undefined })).not.toThrow();
});

test.each([
  '^vault-',
  'vault-*',
  '/^vault-/I',
  '/vault/I',
  '/vault/',
  'vault-.+',
  'vault$',
  'vault-%',
  'db|vault',
  'key-\\d',
])('the text %j looks like a pattern, and so is no key', (text) => {
  for (const options of [{ redactValues: [text] }, { valueAsVariant: [text] }, { requests: { flags: [text] } }])
    expect(() => new hooks.TelemetryHook(options)).toThrow('looks like a pattern');
});

test.each(['vault-url', 'app.db.url', 'team/checkout', '/prod/app/db', 'DB_URL', 'größe', 'c++'])(
  '%j is a key',
  (key) => {
    expect(() => new hooks.TelemetryHook({ redactValues: [key] })).not.toThrow();
  },
);
