import { maxBy, uniq, uniqBy } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import type { Reason } from '../verdict/findings.js';
import { NO_REQUEST_METRICS } from './reasons.js';
import type { Overview, Report } from './report.js';
import { clock, percent, plural, some, table } from './text.js';

const HEALTHY: Reason[] = ['fine', 'no-proof'];
/** A harmless flag has one of these now and then. */
const QUIET: Reason[] = [...HEALTHY, 'too-little', 'leaning', 'users-differ', 'most-users', 'unmatched-route'];
/** What people call the side that was there first. */
const OLD_NAMES = /^(_?default|off|false|no|none|old|control|baseline|disabled|legacy|current|stable|original)$/i;

export const isHealthy = ({ finding }: Report): boolean => HEALTHY.includes(finding.reason);
export const isQuiet = ({ finding }: Report): boolean => QUIET.includes(finding.reason);

export function verdictOf(report: Report): string {
  const { verdict, reason, advice } = report.summary;
  if (report.isNotJudged) return 'not judged';
  if (reason === 'no-proof') return 'no harm found';
  if (reason === 'rolled-back' || reason === 'unchanged') return reason.replace('-', ' ');
  return verdict === 'fine' ? verdict : `${verdict}: ${verdict === 'worse' ? reason : advice}`;
}

/** Each variant was judged against another. A flag with nothing to look at gets one row in a service: that of its newer side. */
export function withoutMirrors(reports: Report[]): Report[] {
  const kept = groupsOf(reports, ({ summary }) => JSON.stringify([summary.flag, summary.services])).flatMap((all) => {
    const byName = all.toSorted((a, b) => String(b.summary.variant).localeCompare(String(a.summary.variant)));
    const newness = ({ hasRisen, summary }: Report): number =>
      2 * Number(!OLD_NAMES.test(String(summary.variant))) + Number(hasRisen);
    const isOfBoth = ({ finding }: Report): boolean =>
      all.length > 1 && all.every((one) => one.finding.reason === finding.reason);
    const loud = byName.filter((report) => !isQuiet(report)).sort((a, b) => newness(b) - newness(a));
    if (loud.length === 0) return maxBy(byName, newness) ?? [];
    return uniqBy(loud, (report) => (isOfBoth(report) && report.finding.reason !== 'worse' ? 'both' : report));
  });
  const isKept = new Set(kept);
  return reports.filter((report) => isKept.has(report));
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
  const rows = reports.map((report) => {
    const { flag, variant, share, shareChangedAt, services } = report.summary;
    return [
      flag,
      variant ?? '-',
      percent(share),
      shareChangedAt === null ? '-' : clock(shareChangedAt),
      verdictOf(report),
      some(services),
    ];
  });
  const reasons = reports
    .filter((report) => !isHealthy(report))
    .flatMap(({ summary, headline, method, evidence, text }) => {
      const { verdict, reason, message, traces } = summary;
      if (reason === 'unchanged' || reason === 'too-little') return `${headline}. ${text}`;
      return [
        `${headline}. ${message}${verdict === 'worse' ? ` ${method}` : ''}`,
        ...(traces ? [`  ${evidence}: ${traces}`] : []),
      ];
    });
  const warnings = uniq(reports.flatMap(({ summary }) => summary.warnings)).map((warning) => `Warning: ${warning}`);
  const notes = [...reasons, ...warnings, ...describeOthers(overview)];
  const headings = ['flag', 'variant', 'share', 'changed', 'verdict', 'in'];
  return [...table('llrlll', [headings, ...rows]), ...(notes.length > 0 ? ['', ...notes] : [])];
}
