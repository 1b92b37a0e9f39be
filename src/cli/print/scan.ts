import { uniq } from 'es-toolkit';
import { NO_REQUEST_METRICS } from './doubts.js';
import type { Overview, Report } from './report.js';
import { clock, percent, plural, some, table } from './text.js';

export const SCAN_HEADINGS = ['flag', 'variant', 'share', 'changed', 'verdict', 'in'];

export function verdictOf({ summary: { verdict, reason, advice }, isNotJudged }: Report): string {
  if (isNotJudged) return 'not judged';
  if (reason === 'rolled-back' || reason === 'unchanged') return reason.replace('-', ' ');
  return verdict === 'fine' ? verdict : `${verdict}: ${verdict === 'worse' ? reason : advice.replace('-', ' ')}`;
}

export function scanRowOf(report: Report): string[] {
  const { flag, variant, share, shareChangedAt, services } = report.summary;
  const changed = shareChangedAt === null ? '-' : clock(shareChangedAt);
  return [flag, variant ?? '-', percent(share), changed, verdictOf(report), some(services)];
}

/** Of two variants that were each judged against the other, the one that ranks first says it all, unless both are worse. */
export function withoutMirrors(reports: Report[]): Report[] {
  const idOf = ({ summary }: Report): string =>
    JSON.stringify([summary.flag, summary.services, [summary.variant, summary.baseline].sort()]);
  const ids = reports.map(idOf);
  return reports.filter((report, index) => report.summary.verdict === 'worse' || ids.indexOf(idOf(report)) === index);
}

export function describeOthers({ reports, otherFlags, isSilent }: Overview): string[] {
  if (otherFlags === undefined) return [];
  if (otherFlags + reports.length === 0) return [NO_REQUEST_METRICS];
  const others = `${plural(otherFlags, reports.length > 0 ? 'other flag' : 'flag')} had no split and no switch in this window.`;
  const silence = 'No flag has had new data in the last minutes. Check that the services still export their metrics.';
  return [otherFlags > 0 ? others : [], isSilent ? silence : []].flat();
}

export function describeScan(overview: Overview): string[] {
  const reports = withoutMirrors(overview.reports);
  if (reports.length === 0) return describeOthers(overview);
  const reasons = reports.flatMap(({ summary, headline, method, evidence }) => {
    const { verdict, message, traces } = summary;
    if (verdict === 'fine') return [];
    const link = traces && summary.advice !== 'go-on' ? [`  ${evidence}: ${traces}`] : [];
    return [`${headline}. ${message}${verdict === 'worse' ? ` ${method}` : ''}`, ...link];
  });
  const warnings = uniq(reports.flatMap(({ summary }) => summary.warnings)).map((warning) => `Warning: ${warning}`);
  const notes = [...reasons, ...warnings, ...describeOthers(overview)];
  return [...table('llrlll', [SCAN_HEADINGS, ...reports.map(scanRowOf)]), ...(notes.length > 0 ? ['', ...notes] : [])];
}
