// The shipped rules and `check --wait` at their real pace: two replicas, the Collector, Prometheus and Alertmanager.
// It takes about eight minutes.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createApp, env as inherited, tarball } from '../package/app.js';
import { recipe } from '../support/docs.js';
import { ALERTMANAGER, startAlertmanager } from './alertmanager.js';
import { instant } from './clients.js';
import { promql } from './documented.js';
import { createStack, urlOf } from './programs.js';
import { flagFile } from './scenario.js';
import { send } from './traffic.js';

const MINUTE = 60_000;

test(
  'a variant that keeps failing is called worse, ranked first and rolled back, and no other is',
  { timeout: 16 * MINUTE },
  async () => {
    const stack = createStack();
    onTestFinished(stack.stop);
    const { env } = flagFile(stack);
    const onlyMetrics = { ...env, OTEL_TRACES_SAMPLER: 'always_off', OTEL_LOGS_EXPORTER: 'none' };
    const sent = await startAlertmanager();
    const alerting = `alerting: { alertmanagers: [{ static_configs: [{ targets: ['${ALERTMANAGER}'] }] }] }`;
    await stack.start('prometheus', { edit: (text) => text.replace(/^rule_files:/m, `${alerting}\n$&`) });
    await stack.start('prometheus-no-rules', { edit: (text) => text.replace(/^rule_files:.*/m, '') });
    const bare = `  otlp_http/bare: { endpoint: "${urlOf('prometheus-no-rules')}/api/v1/otlp" }`;
    await stack.start('collector', {
      edit: (text) =>
        text.replace(/^exporters:/m, `$&\n${bare}`).replace('[otlp_http/prometheus', '$&, otlp_http/bare'),
    });
    const app = createApp([tarball()]);
    await stack.start('service', { env: onlyMetrics });
    await stack.start('replica', { env: { ...onlyMetrics, OTEL_METRIC_EXPORT_INTERVAL: '60000' } });

    const firing = () => instant('ALERTS{alertname=~"FlagVariantFailing|FlagFlipSuspect", alertstate="firing"} * 1');
    const script = recipe('Ask check').replace('http://127.0.0.1:9090', urlOf('prometheus-no-rules'));
    const verdict = new Promise((done) =>
      execFile('bash', ['-c', script], { cwd: app, env: inherited }, (failure, stdout) =>
        done({ code: failure?.code, stdout }),
      ),
    );
    const start = Date.now();
    // One request in five has no time to spare, and fails if it gets the slow variant.
    for (let user = 0; Date.now() - start < 12 * MINUTE && Object.keys(await firing()).length === 0; user++) {
      await send(`user-${user}`, { to: user % 2 ? 'service' : 'replica', deadline: user % 5 ? 1000 : 0 });
      await sleep(200);
    }

    console.log(`The alert fired after ${((Date.now() - start) / MINUTE).toFixed(1)} minutes.`);
    expect(await firing()).toEqual({ 'FlagVariantFailing firing fib-algorithm slow ticket': 1 });
    expect(await verdict).toEqual({
      code: 2,
      stdout: expect.stringMatching(
        /^fib-algorithm: slow is worse than fast, in fibonacci \(production\), over \d minutes\n.*on \/fibonacci\.\n$/s,
      ),
    });
    const ranking = await instant(promql['Flags to blame for errors']);
    expect(Object.keys(ranking)).toEqual(['flag_variant:blame fib-algorithm slow errors']);
    expect(Object.keys(await instant(promql.Suspects))).toEqual(Object.keys(ranking));

    const { groupLabels } = await vi.waitUntil(() => sent['/rollback'][0], { timeout: MINUTE, interval: 500 });
    expect(groupLabels).toEqual({
      deployment_environment_name: 'production',
      job: 'fibonacci',
      feature_flag_key: 'fib-algorithm',
      feature_flag_result_variant: 'slow',
    });
  },
);
