import { beforeAll, test } from 'vitest';
import { call, expectSearch, sendMix } from './stack.js';

const search = (annotationQuery) => async () => {
  const query = { serviceName: 'fibonacci', annotationQuery, lookback: 120_000, limit: 5000 };
  const traces = await (await call('zipkin', '/api/v2/traces', query)).json();
  return traces.map(([span]) => span.traceId);
};

let sent;
beforeAll(async () => {
  await call('zipkin', '/health');
  sent = await sendMix();
  await expectSearch(search('flag.evaluation.fib-limits'), sent, () => true);
});

test.each(['slow', 'fast'])('a search for the variant %s finds exactly the requests that got it', (variant) =>
  expectSearch(search(`flag.evaluation.fib-algorithm=${variant}`), sent, (request) => request.variant === variant),
);
