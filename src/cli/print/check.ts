import type { Figures } from './figures.js';
import type { Report } from './report.js';
import { count, duration, percent, plural, table } from './text.js';

const HEADINGS = ['variant', 'requests', 'failed', 'open', 'mean', 'p95'];

export const headingsOf = ({ table }: Report): string[] => [...HEADINGS, ...Object.keys(table.rows[0]?.amounts ?? {})];

function p95Of({ p95FromSeconds: from, p95Seconds: to }: Figures): string {
  if (from === null || to === null) return '-';
  const [perSecond, unit] = to >= 1 ? [1, 's'] : [1000, 'ms'];
  const bound = (seconds: number): number => Number((seconds * perSecond).toPrecision(3));
  return from === to ? `over ${bound(to)} ${unit}` : `${bound(from)}–${bound(to)} ${unit}`;
}

export function rowsOf({ summary, table }: Report): string[][] {
  const nameOf = ({ variant }: Figures): string =>
    table.isInTime ? (variant === summary.baseline ? '(before)' : '(since)') : variant || '(unnamed)';
  return table.rows.map((row) => [
    nameOf(row),
    count(row.requests),
    percent(row.requests > 0 ? row.failed / row.requests : null),
    row.open === null ? '-' : count(row.open),
    duration(row.meanSeconds),
    p95Of(row),
    ...Object.values(row.amounts).map((total) => (total < 100 ? String(Number(total.toPrecision(3))) : count(total))),
  ]);
}

export function describeCheck(report: Report): string[] {
  const { headline, method, summary } = report;
  const rows = rowsOf(report);
  const headings = headingsOf(report);
  const lines = table('l'.padEnd(headings.length, 'r'), [headings, ...rows]);
  const figures = rows.length > 0 ? [`${report.table.caption}:`, ...lines, ''] : [];
  const warnings = summary.warnings.map((warning) => `Warning: ${warning}`);
  return [
    headline,
    ...(method ? [method] : []),
    ...warnings,
    '',
    ...figures,
    summary.message,
    ...(summary.traces ? [`${report.evidence}: ${summary.traces}`] : []),
  ];
}

export function describeProgress(report: Report): string {
  const sides = rowsOf(report).map(
    ([name, requests, failed, , mean]) => `${name}: ${requests} requests, ${failed} failed, mean ${mean}. `,
  );
  return `After ${plural(report.summary.minutes, 'minute')}: ${sides.join('')}${report.text}`;
}
