// The shipped rules at their real pace: two replicas, the Collector and Prometheus. It takes about eight minutes.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { instant } from './clients.js';
import { promql } from './documented.js';
import { createStack } from './programs.js';
import { flagFile } from './scenario.js';
import { send } from './traffic.js';

const MINUTE = 60_000;

test(
  'a variant that keeps failing is ranked first and pages, and no other does',
  { timeout: 14 * MINUTE },
  async () => {
    const stack = createStack();
    onTestFinished(stack.stop);
    const { env } = flagFile(stack);
    const onlyMetrics = { ...env, OTEL_TRACES_EXPORTER: 'none', OTEL_LOGS_EXPORTER: 'none' };
    for (const name of ['prometheus', 'collector']) await stack.start(name);
    await stack.start('service', { env: onlyMetrics });
    await stack.start('replica', { env: { ...onlyMetrics, OTEL_METRIC_EXPORT_INTERVAL: '60000' } });

    const firing = () => instant('ALERTS{alertname=~"FlagVariantFailing|FlagFlipSuspect", alertstate="firing"} * 1');
    const start = Date.now();
    // One request in five has no time to spare, and fails if it gets the slow variant.
    for (let user = 0; Date.now() - start < 12 * MINUTE && Object.keys(await firing()).length === 0; user++) {
      await send(`user-${user}`, { to: user % 2 ? 'service' : 'replica', deadline: user % 5 ? 1000 : 0 });
      await sleep(200);
    }

    console.log(`The alert fired after ${((Date.now() - start) / MINUTE).toFixed(1)} minutes.`);
    expect(await firing()).toEqual({ 'FlagVariantFailing firing fib-algorithm slow page': 1 });
    const ranking = await instant(promql['Flags to blame for errors']);
    expect(Object.keys(ranking)).toEqual(['flag_variant:blame fib-algorithm slow errors']);
  },
);
