import { once } from 'node:events';
import { createServer } from 'node:http';
import * as web from '@openfeature/web-sdk';
import { context, propagation } from '@opentelemetry/api';
import { W3CBaggagePropagator } from '@opentelemetry/core';
import { BaggageHook } from 'openfeature-otel-hooks';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf, memoryLogger } from '../support/flags.js';

const echo = (seen) => ({ value: { ...seen } });

function withBaggage(entries, work) {
  const baggage = propagation.createBaggage(
    Object.fromEntries(Object.entries(entries).map(([key, value]) => [key, { value }])),
  );
  return context.with(propagation.setBaggage(context.active(), baggage), work);
}

test('across an HTTP hop, only listed keys pass, and none overrides the application', async () => {
  propagation.setGlobalPropagator(new W3CBaggagePropagator());
  const client = clientOf({ echo }, [new BaggageHook({ keys: ['tenant', 'plan'] })]);
  const downstream = createServer((request, response) =>
    context.with(propagation.extract(context.active(), request.headers), async () =>
      response.end(JSON.stringify(await client.getObjectValue('echo', {}, { plan: 'free' }))),
    ),
  );
  await once(downstream.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void downstream.close());

  const headers = {};
  withBaggage({ tenant: 't1', plan: 'forged', admin: 'true' }, () => propagation.inject(context.active(), headers));
  const response = await fetch(`http://127.0.0.1:${downstream.address().port}`, { headers });

  expect(headers).toEqual({ baggage: 'tenant=t1,plan=forged,admin=true' });
  expect(await response.json()).toEqual({ plan: 'free', tenant: 't1' });
});

test('falsy values, the client’s context and other hooks all count as the application', async () => {
  const keys = ['a', 'b', 'c', 'd', 'e', 'f'];
  const hooks = [{ before: () => ({ d: 'earlier' }) }, new BaggageHook({ keys }), { before: () => ({ e: 'later' }) }];
  const client = clientOf({ echo }, hooks).setContext({ c: '' });
  const forged = Object.fromEntries(keys.map((key) => [key, 'forged']));
  expect(
    await withBaggage(forged, () => client.getObjectValue('echo', {}, { a: false, b: null, f: undefined })),
  ).toEqual({
    a: false,
    b: null,
    c: '',
    d: 'earlier',
    e: 'later',
    f: 'forged',
  });
});

test('without baggage the context is unchanged', async () => {
  expect(
    await clientOf({ echo }, [new BaggageHook({ keys: ['tenant'] })]).getObjectValue('echo', {}, { a: 1 }),
  ).toEqual({ a: 1 });
});

test('the web SDK takes no context from a hook: the evaluation is unharmed, and the hook warns', () => {
  const logger = memoryLogger();
  const client = clientOf({ echo }, [new BaggageHook({ keys: ['tenant'] }, logger)], web);
  expect(withBaggage({ tenant: 't1' }, () => client.getObjectValue('echo', { failed: true }))).toEqual({});
  expect(logger.lines).toEqual([['warn', 'BaggageHook: copying baggage failed']]);
});

test.each([[undefined], [{}], [{ keys: 'tenant' }]])('keys are required: %j throws', (options) => {
  expect(() => new BaggageHook(options)).toThrow('BaggageHook: option "keys" must be an array');
});

test.each([
  [{ targetingKey: 'session.id' }, {}, { targetingKey: 's1' }],
  [{ targetingKey: 'session.id', keys: ['session.id'] }, {}, { targetingKey: 's1', 'session.id': 's1' }],
  [{ targetingKey: 'session.id' }, { targetingKey: 'ann' }, { targetingKey: 'ann' }],
  [{ targetingKey: 'absent' }, {}, {}],
])('with %j, the context %j becomes %j', async (options, given, expected) => {
  const client = clientOf({ echo }, [new BaggageHook(options)]);
  expect(await withBaggage({ 'session.id': 's1' }, () => client.getObjectValue('echo', {}, given))).toEqual(expected);
});

test('a targeting key that is no name throws', () => {
  expect(() => new BaggageHook({ targetingKey: true })).toThrow('BaggageHook: option "targetingKey" must be a string');
});
