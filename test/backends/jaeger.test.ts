import { beforeAll, test } from 'vitest';
import { call, expectSearch, sendMix } from './stack.js';

const search = (tags) => async () => {
  const query = { service: 'fibonacci', tags: JSON.stringify(tags), start: (Date.now() - 120_000) * 1000, limit: 5000 };
  const { data } = await (await call('jaeger', '/api/traces', query)).json();
  return (data ?? []).map(({ traceID }) => traceID.padStart(32, '0'));
};

let sent;
beforeAll(async () => {
  await call('jaeger', '/api/services');
  sent = await sendMix();
  await expectSearch(search({}), sent, () => true);
});

test.each(['slow', 'fast'])('a search for the variant %s finds exactly the requests that got it', (variant) =>
  expectSearch(search({ 'flag.evaluation.fib-algorithm': variant }), sent, (request) => request.variant === variant),
);

test('a search by the span event’s key finds exactly the requests that evaluated the flag', () =>
  expectSearch(search({ 'feature_flag.key': 'fib-algorithm' }), sent, (request) => request.variant !== undefined));
