// The verdicts as one HTML file, with no script and nothing to fetch.
import { headingsOf, rowsOf } from './check.js';
import { plotsOf } from './plots.js';
import { ADVICE, type Overview, type Report } from './report.js';
import { describeOthers, isHealthy, isQuiet, verdictOf, withoutMirrors } from './scan.js';
import { clock, dateAndTime, escapeHtml as text, iso, percent, some } from './text.js';

const REFRESH_SECONDS = 30;

// With no `url`, the refresh of a page that was opened at a flag's link only scrolls to that link.
// A browser may stop refreshing, as in a tab at the back. Then an animation shows the notice.
const STYLE = `
:root { color-scheme: light dark; --text: #1c2128; --faint: #59636e; --line: #d1d9e0; --back: #fff;
  --variant: #b3541e; --baseline: #0a66c2; --worse: #c62222; --fine: #177236; --undecided: #805b00 }
@media (prefers-color-scheme: dark) { :root { --text: #e6edf3; --faint: #9ea7b3; --line: #3d444d; --back: #0d1117;
  --variant: #f5a35c; --baseline: #6cb6ff; --worse: #ff7b72; --fine: #56d364; --undecided: #e3b341 } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--text); background: var(--back); max-width: 62rem;
  margin: 0 auto; padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.4rem; margin: 0 } h2 { font-size: 1.05rem; margin: 0 } p { margin: .4rem 0 } a { color: inherit }
section { border-top: 1px solid var(--line); margin-top: 1.2rem; padding-top: 1rem }
table { border-collapse: collapse; margin: .6rem 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2rem 1.2rem .2rem 0 } th, .faint, figcaption { color: var(--faint); font-weight: 400 }
th { white-space: nowrap } .list td { vertical-align: top; border-top: 1px solid var(--line) } .list { width: 100% }
.list small { display: block; color: var(--faint); font-weight: 400 } caption { text-align: left; color: var(--faint) }
.scrolls { overflow-x: auto }
.figures :is(th, td):not(:first-child) { text-align: right; white-space: nowrap }
.worse { color: var(--worse); font-weight: 600 } .fine { color: var(--fine) } .undecided { color: var(--undecided) }
.variant { color: var(--variant) } .baseline { color: var(--baseline) }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(15rem, 1fr)); gap: .6rem 1.4rem } figure { margin: 0 }
svg { width: 100%; font-size: 11px } svg text { fill: var(--faint) } svg line { stroke: var(--line) }
path { fill: none; stroke: currentColor; stroke-width: 2; stroke-linecap: round; stroke-linejoin: round }
.stale { position: fixed; inset: 0 0 auto; margin: 0; padding: 1rem; background: var(--back); visibility: hidden;
  animation: show 0s ${3 * REFRESH_SECONDS}s forwards } @keyframes show { to { visibility: visible } }
path.baseline { stroke-dasharray: 4 4 }
@media (max-width: 36rem) { th, td { padding-right: .5rem } table { width: 100%; font-size: 13px }
  .list tr { display: grid; grid-template-columns: 1fr 1fr } .list tr:first-child { display: none }
  .list td:last-child { grid-column: 1 / 3; border: 0; padding-top: 0 } .list td:empty { display: none } }`;

/** @param isLive whether it is served by `watch`, and so is to load itself anew */
export function renderPage(overview: Overview, isLive = false): string {
  const { time, trouble } = overview;
  const reports = inSteadyOrder(withoutMirrors(overview.reports));
  const worse = reports.filter(({ summary }) => summary.verdict === 'worse').length;
  const title = [trouble && 'No answer', worse > 0 && `${worse} worse`, 'Rollouts'].filter(Boolean).join(' · ');
  const anchors = reports.map(anchorOf);
  const sections = reports.map((report, index) => sectionOf(report, anchors.indexOf(anchorOf(report)) === index));
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
${isLive ? `<meta http-equiv="refresh" content="${REFRESH_SECONDS};url=./">` : ''}
<title>${title}</title><style>${STYLE}</style></head><body>
${isLive ? paragraph('This page is out of date. Load it again.', 'stale worse') : ''}
<h1>Rollouts</h1>
${time > 0 ? paragraph(`As of ${dateAndTime(time)}`, 'faint') : ''}
${trouble ? paragraph(`${time > 0 ? 'This is out of date.' : 'There is no answer.'} ${trouble}`, 'worse') : ''}
${tableOf('list', ['flag', 'verdict', 'what to do'], reports.map(listRowOf))}
${describeOthers(overview)
  .map((line) => paragraph(line, 'faint'))
  .join('')}
${sections.join('\n')}
</body></html>
`;
}

/** What needs a look comes first. The rest go by name, so that a row does not move when chance changes its verdict. */
function inSteadyOrder(reports: Report[]): Report[] {
  const isSettled = (report: Report): boolean => isQuiet(report) || report.finding.reason === 'unchanged';
  const settled = reports.filter(isSettled).sort((a, b) => anchorOf(a).localeCompare(anchorOf(b)));
  return [...reports.filter((report) => !isSettled(report)), ...settled];
}

/** How a report reads at a glance. `kind` is its colour. */
function stateOf(report: Report): { kind: string; state: string; todo: string } {
  const { summary, finding, excess } = report;
  if (isHealthy(report)) return { kind: 'fine', state: 'no harm found', todo: '' };
  if (finding.reason === 'unchanged') return { kind: 'faint', state: 'unchanged', todo: '' };
  if (finding.reason !== 'rolled-back')
    return { kind: summary.verdict, state: verdictOf(report), todo: ADVICE[summary.advice] };
  if (excess === undefined) return { kind: 'faint', state: 'rolled back', todo: '' };
  if (finding.hasRecovered)
    return { kind: 'fine', state: 'rolled back, recovered', todo: 'Mend the variant before you try it again.' };
  return finding.hasRecovered === false
    ? {
        kind: 'worse',
        state: 'rolled back, not recovered',
        todo: 'Look for another cause, or for damage that it left.',
      }
    : { kind: 'undecided', state: 'rolled back', todo: 'Wait to see whether the service recovers.' };
}

function listRowOf(report: Report): string[] {
  const { summary, finding, origin } = report;
  const { flag, variant, share, services, harmSince, shareChangedAt } = summary;
  const { kind, state, todo } = stateOf(report);
  const isRolledBack = finding.reason === 'rolled-back';
  const about = [
    variant !== null && (isRolledBack ? variant : `${variant} at ${percent(share)}`),
    services.length > 0 && `in ${some(services)}`,
  ];
  const when = isRolledBack
    ? `at ${clock(iso(origin + 60 * Number(finding.minute)))}`
    : harmSince
      ? `since ${clock(harmSince)}`
      : shareChangedAt
        ? `share changed at ${clock(shareChangedAt)}`
        : '';
  return [
    `<a href="#${anchorOf(report)}">${text(flag)}</a><small>${text(about.filter(Boolean).join(', '))}</small>`,
    `<span class="${kind}">${text(state)}</span><small>${when}</small>`,
    todo,
  ];
}

/** It does not depend on the ranks, so that a link stays right. */
const anchorOf = ({ summary: { flag, services } }: Report): string =>
  text([flag, ...services].map(encodeURIComponent).join('/'));

function sectionOf(report: Report, hasAnchor: boolean): string {
  const { evidence, method, summary, table } = report;
  const { kind, state, todo } = stateOf(report);
  const isOwnState = isHealthy(report) || report.finding.reason === 'rolled-back';
  const headline = isOwnState ? `${summary.flag}=${summary.variant}: ${state}${report.scope}` : report.headline;
  const link = summary.traces ? `<p><a href="${text(summary.traces)}" rel="noreferrer">${evidence}</a></p>` : '';
  const notes = [method ?? [], summary.warnings].flat().map((line) => paragraph(line, 'faint'));
  const figures = rowsOf(report).map((row) => row.map(text));
  return `<section${hasAnchor ? ` id="${anchorOf(report)}"` : ''}><h2 class="${kind}">${text(headline)}</h2>
${paragraph(`${todo} ${report.text}`.trim())}${link}${notes.join('')}
<div class="scrolls">${tableOf('figures', headingsOf(report).map(text), figures, `${table.caption}, as in the text above`)}</div>
${plotsOf(report)}</section>`;
}

const paragraph = (words: string, kind = ''): string => `<p class="${kind}">${text(words)}</p>`;

/** @param rows are HTML */
function tableOf(kind: string, headings: string[], rows: string[][], caption = ''): string {
  const rowOf = (tag: string, cells: string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${cell}</${tag}>`).join('')}</tr>`;
  return rows.length > 0
    ? `<table class="${kind}">${caption && `<caption>${text(caption)}</caption>`}${rowOf('th', headings)}${rows.map((row) => rowOf('td', row)).join('')}</table>`
    : '';
}
