// A rollout at its real pace: two replicas, the Collector, and the installed command. Prometheus alerts Alertmanager, and
// vmalert runs the same rules on VictoriaMetrics. It takes about ten minutes.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ALERTMANAGER, startAlertmanager } from '../backends/alertmanager.js';
import { instant } from '../backends/clients.js';
import { promql } from '../backends/documented.js';
import { addressOf, createStack, urlOf } from '../backends/programs.js';
import { flagFile } from '../backends/scenario.js';
import { startScript, step } from '../backends/steps.js';
import { createApp, tarball } from '../package/app.js';

const MINUTE = 60_000;
const patiently = (minutes) => ({ timeout: minutes * MINUTE, interval: 2000 });

async function startBackends(stack, app) {
  const alerting = `alerting: { alertmanagers: [{ static_configs: [{ targets: ['${ALERTMANAGER}'] }] }] }`;
  await stack.start('prometheus', { edit: (text) => text.replace(/^rule_files:/m, `${alerting}\n$&`) });
  const scrape = {
    job_name: 'watch',
    honor_labels: true,
    scrape_interval: '15s',
    static_configs: [{ targets: [urlOf('second-watch')] }],
  };
  writeFileSync(join(stack.folder, 'scrape.yml'), JSON.stringify({ scrape_configs: [scrape] }));
  await stack.start('victoria-metrics', { flags: [`-promscrape.config=${join(stack.folder, 'scrape.yml')}`] });
  await stack.start('vmalert');
  const second = `  otlp_http/second: { endpoint: "${urlOf('victoria-metrics')}/opentelemetry" }`;
  await stack.start('collector', {
    edit: (text) =>
      text.replace(/^exporters:/m, `$&\n${second}`).replace('[otlp_http/prometheus', '$&, otlp_http/second'),
  });
  const cwd = join(app, 'node_modules/openfeature-otel-hooks');
  await stack.start('second-watch', { cwd, env: { PROMETHEUS_URL: urlOf('victoria-metrics') } });
  return stack.start('watch', { cwd });
}

test('one flag of several turns bad: it alone is named and rolled back, and its alert ends', async () => {
  const app = createApp([tarball()]);
  const stack = createStack();
  onTestFinished(stack.stop);
  const sent = await startAlertmanager();
  const watch = await startBackends(stack, app);
  function start(folder, script, env?) {
    const started = startScript(folder, script, env);
    onTestFinished(started.stop);
    return started;
  }

  const flags = flagFile(stack);
  flags.change(0);
  const env = { ...flags.env, OTEL_TRACES_SAMPLER: 'always_off', OTEL_LOGS_EXPORTER: 'none' };
  await stack.start('service', { env });
  await stack.start('replica', { env: { ...env, OTEL_METRIC_EXPORT_INTERVAL: '60000' } });
  for (const name of ['service', 'replica'])
    start(resolve('.'), 'node --import tsx examples/traffic.ts', { SERVICE_URL: urlOf(name) });
  await sleep(1.5 * MINUTE);

  flags.change(50);
  const turnedAt = Date.now();
  const check = start(app, step('Ask check'));
  expect(await check.exited).toBe(2);
  console.log(check.output());
  expect(check.output()).toMatch(
    /^fib-algorithm: slow is worse than fast, in fibonacci \(production\), .*\nJudged by user/m,
  );

  const { groupLabels } = await vi.waitUntil(() => sent['/rollback'][0], patiently(5));
  console.log(`Alertmanager called the webhook after ${((Date.now() - turnedAt) / MINUTE).toFixed(1)} minutes.`);
  expect(groupLabels).toEqual({
    deployment_environment_name: 'production',
    job: 'fibonacci',
    feature_flag_key: 'fib-algorithm',
    feature_flag_result_variant: 'slow',
  });

  const scan = start(app, step('Ask scan'));
  expect(await scan.exited).toBe(2);
  console.log(scan.output());
  expect(scan.output().match(/^\S+(?= +\w+ +[\d.]+% .* worse: )/gm)).toEqual(['fib-algorithm']);
  expect(scan.output()).toMatch(/^sequence-length .*^2 other flags/ms);
  const ranking = await instant(promql['Panel: Flags to blame']);
  expect(Object.entries(ranking).filter(([, rank]) => rank === 2)).toEqual([
    [expect.stringMatching(/^fib-algorithm slow/), 2],
  ]);
  expect(new Set(Object.keys(ranking).map((name) => name.split(' ')[0])).size).toBe(3);
  const page = await (await fetch(urlOf('watch'))).text();
  expect(page).toContain('slow is worse than fast');
  if (process.env.SAVE_PAGE) writeFileSync(process.env.SAVE_PAGE, page);

  async function namedByVmalert() {
    const { data } = await (await fetch(`http://${addressOf('vmalert')}:8880/api/v1/alerts`)).json();
    return data.alerts.flatMap(({ name, state, labels }) =>
      name === 'FlagVariantWorse' ? `${state} ${labels.feature_flag_key}` : [],
    );
  }
  await expect.poll(namedByVmalert, patiently(3)).toEqual(['firing fib-algorithm']);

  flags.change(0);
  const rolledBackAt = Date.now();
  await expect
    .poll(() => instant('ALERTS{alertname=~"FlagVariantWorse|FlagWatchNotWorking"}'), patiently(5))
    .toEqual({});
  console.log(`The alert ended ${((Date.now() - rolledBackAt) / MINUTE).toFixed(1)} minutes after the rollback.`);
  expect(await (await fetch(`${urlOf('watch')}/metrics`)).text()).toMatch(/"fib-algorithm",.*"slow",.*"rolled-back"/);
  const alerts = Object.values(sent).flatMap((messages) => messages.flatMap(({ alerts }) => alerts));
  const named = alerts.flatMap(({ labels }) =>
    labels.alertname === 'FlagVariantWorse' ? labels.feature_flag_key : [],
  );
  expect(new Set(named)).toEqual(new Set(['fib-algorithm']));

  watch.kill('SIGTERM');
  expect(await once(watch, 'exit')).toEqual([0, null]);
});
