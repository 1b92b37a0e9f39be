// With no Collector: Prometheus scrapes the service, which sends its spans to Zipkin.
import { spawnSync } from 'node:child_process';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { testPrometheus, testSearches } from './answers.js';
import { bin } from './bin.js';
import { zipkin } from './clients.js';
import { addressOf, createStack, urlOf } from './programs.js';
import { changesSeen, flagFile, sendTraffic } from './scenario.js';
import { subscribe } from './traffic.js';

const stack = createStack();
const run = { conversions: 1, changes: 1, ready: { [`${addressOf('service')}:9464`]: 1 } };

beforeAll(async () => {
  const flags = flagFile(stack);
  await stack.start('zipkin');
  await stack.start('prometheus', { edit: (text) => text.replace('/prometheus.yml', '/scrape.yml') });
  await stack.start('service', {
    env: {
      ...flags.env,
      OTEL_TRACES_EXPORTER: 'zipkin',
      OTEL_EXPORTER_ZIPKIN_ENDPOINT: `${urlOf('zipkin')}/api/v2/spans`,
      OTEL_METRICS_EXPORTER: 'prometheus',
      OTEL_EXPORTER_PROMETHEUS_HOST: addressOf('service'),
      OTEL_LOGS_EXPORTER: 'none',
    },
  });
  Object.assign(run, await sendTraffic(['service']));
  await subscribe('first');
  flags.change();
  await changesSeen(1);
});
afterAll(stack.stop);

testSearches('Zipkin', zipkin, run);
testPrometheus('feature_flag_request_duration', run);

test('promtool can parse the scrape', async () => {
  const input = await (await fetch(`http://${addressOf('service')}:9464/metrics`)).text();
  expect(input).toContain('feature_flag_cohort_requests_total');
  const { status, stderr } = spawnSync(`${bin}/promtool`, ['check', 'metrics'], { input, encoding: 'utf8' });
  // With 3, it has only advice on the names, which are the peer's.
  expect([0, 3], stderr).toContain(status);
  expect(stderr).not.toMatch(/parsing error|second (TYPE|HELP)/);
});
