// The verdicts in Prometheus's text format.
import { uniq } from 'es-toolkit';
import { LAST_SCAN, ROLLOUT_VERDICT } from '../../names.js';
import type { Overview } from './report.js';

const escaped = (value: string): string => value.replace(/[\\"\n]/g, (one) => (one === '\n' ? '\\n' : `\\${one}`));

export function renderMetrics({ reports, time }: Overview): string {
  const verdicts = reports.flatMap(({ summary: { flag, variant, baseline, verdict, reason }, places }) =>
    places.map((place) => {
      const labels = {
        ...place,
        feature_flag_key: flag,
        feature_flag_result_variant: variant,
        baseline,
        verdict,
        reason,
      };
      const pairs = Object.entries(labels).flatMap(([name, value]) => (value ? `${name}="${escaped(value)}"` : []));
      return `${ROLLOUT_VERDICT}{${pairs.join(',')}} 1`;
    }),
  );
  const gauge = (name: string, help: string): string[] => [`# HELP ${name} ${help}`, `# TYPE ${name} gauge`];
  return [
    ...gauge(ROLLOUT_VERDICT, '1 for each present verdict on a variant of a flag.'),
    ...uniq(verdicts),
    ...gauge(LAST_SCAN, 'When a scan last succeeded, or 0.'),
    `${LAST_SCAN} ${time}`,
    '',
  ].join('\n');
}
