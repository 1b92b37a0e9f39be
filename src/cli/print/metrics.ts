// The verdicts in Prometheus's text format.
import { uniq } from 'es-toolkit';
import { LAST_SCAN, NOT_JUDGED, ROLLOUT_VERDICT } from '../../names.js';
import type { Overview } from './report.js';

const escaped = (value: string): string => value.replace(/[\\"\n]/g, (one) => (one === '\n' ? '\\n' : `\\${one}`));

function seriesOf(name: string, labels: Record<string, string | null>): string {
  const pairs = Object.entries(labels).flatMap(([label, value]) => (value ? `${label}="${escaped(value)}"` : []));
  return `${name}{${pairs.join(',')}} 1`;
}

export function renderMetrics({ reports, time, isSilent }: Overview): string {
  const verdicts: string[] = [];
  const notJudged = isSilent ? [seriesOf(NOT_JUDGED, { reason: 'stopped' })] : [];
  for (const { summary, places, isNotJudged } of reports) {
    const { flag, variant, baseline, verdict, reason } = summary;
    // A flag that cannot be read has no service.
    const ofFlag = { ...places[0], feature_flag_key: flag };
    verdicts.push(
      seriesOf(ROLLOUT_VERDICT, { ...ofFlag, feature_flag_result_variant: variant, baseline, verdict, reason }),
    );
    if (isNotJudged) notJudged.push(seriesOf(NOT_JUDGED, { ...ofFlag, reason }));
  }
  const gauge = (name: string, help: string): string[] => [`# HELP ${name} ${help}`, `# TYPE ${name} gauge`];
  return [
    ...gauge(ROLLOUT_VERDICT, '1 for each present verdict on a variant of a flag, in one service.'),
    ...uniq(verdicts),
    ...gauge(NOT_JUDGED, '1 for each flag whose counts cannot be read or trusted, and 1 if no flag has new data.'),
    ...uniq(notJudged),
    ...gauge(LAST_SCAN, 'When a scan last succeeded, or 0.'),
    `${LAST_SCAN} ${time}`,
    '',
  ].join('\n');
}
