// The Alertmanager recipe of docs/rollouts.md, on the real Alertmanager.
import { expect, test } from 'vitest';
import { ALERTMANAGER, startAlertmanager } from './alertmanager.js';

const LISTED = {
  alertname: 'FlagVariantWorse',
  severity: 'ticket',
  job: 'fibonacci',
  deployment_environment_name: 'production',
  feature_flag_key: 'fib-algorithm',
  feature_flag_result_variant: 'slow',
};
const ALERTS = {
  'the listed variant': LISTED,
  'its flag’s other variant': { ...LISTED, feature_flag_result_variant: 'fast' },
  'an unlisted flag': { ...LISTED, feature_flag_key: 'heavy-tenants' },
  staging: { ...LISTED, deployment_environment_name: 'staging' },
  'another service': { ...LISTED, job: 'search' },
  'another alert': { ...LISTED, alertname: 'FlagNotFound' },
  'failing evaluations': { ...LISTED, alertname: 'FlagEvaluationsFailing', severity: 'page' },
};

test('only the listed variant is rolled back and pages, and every other ticket still arrives', async () => {
  const sent = await startAlertmanager();
  const alerts = Object.entries(ALERTS).map(([summary, labels]) => ({ labels, annotations: { summary } }));
  const { ok } = await fetch(`http://${ALERTMANAGER}/api/v2/alerts`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(alerts),
  });
  expect(ok).toBe(true);

  const at = (path) => sent[path].flatMap((message) => message.alerts.map(({ annotations }) => annotations.summary));
  // The tickets wait for their group, and so come last.
  await expect
    .poll(() => at('/ticket').sort(), { timeout: 60_000 })
    .toEqual(['an unlisted flag', 'another alert', 'another service', 'its flag’s other variant', 'staging']);
  await expect.poll(() => at('/page').sort()).toEqual(['failing evaluations', 'the listed variant']);
  expect(at('/rollback')).toEqual(['the listed variant']);
});
