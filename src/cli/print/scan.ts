import { uniq } from 'es-toolkit';
import { NO_REQUEST_METRICS } from './doubts.js';
import type { Overview, Report } from './report.js';
import { clock, percent, plural, table } from './text.js';

export const SCAN_HEADINGS = ['flag', 'variant', 'share', 'changed', 'verdict', 'in'];

export function verdictOf({ summary: { verdict, reason } }: Report): string {
  if (reason === 'rolled-back') return 'rolled back';
  return reason === null ? verdict : `${verdict}: ${reason}`;
}

export function scanRowOf(report: Report): string[] {
  const { flag, variant, share, shareChangedAt, services } = report.summary;
  const where = services.length > 1 ? `${services[0]} and ${services.length - 1} more` : (services[0] ?? '');
  return [
    flag,
    variant,
    percent(share),
    shareChangedAt === null ? '-' : clock(shareChangedAt),
    verdictOf(report),
    where,
  ];
}

export function describeOthers({ reports, otherFlags }: Overview): string[] {
  if (otherFlags === undefined) return [];
  if (otherFlags === 0) return reports.length > 0 ? [] : [NO_REQUEST_METRICS];
  return [
    `${plural(otherFlags, reports.length > 0 ? 'other flag' : 'flag')} had no split and no switch in this window.`,
  ];
}

export function describeScan(overview: Overview): string[] {
  const { reports } = overview;
  if (reports.length === 0) return describeOthers(overview);
  const reasons = reports
    .filter(({ summary }) => summary.verdict !== 'fine')
    .map(
      ({ summary, method }) => `${summary.flag}: ${summary.message}${summary.verdict === 'worse' ? ` ${method}` : ''}`,
    );
  const warnings = uniq(reports.flatMap(({ summary }) => summary.warnings)).map((warning) => `Warning: ${warning}`);
  const notes = [...reasons, ...warnings, ...describeOthers(overview)];
  return [...table('llrlll', [SCAN_HEADINGS, ...reports.map(scanRowOf)]), ...(notes.length > 0 ? ['', ...notes] : [])];
}
