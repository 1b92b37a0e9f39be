// The verdicts as one HTML file, with no script and nothing to fetch.
import { HEADINGS, rowsOf } from './check.js';
import { plotsOf } from './plots.js';
import type { Overview, Report } from './report.js';
import { describeOthers, SCAN_HEADINGS, scanRowOf, verdictOf, withoutMirrors } from './scan.js';
import { dateAndTime, escapeHtml as text } from './text.js';

const REFRESH_SECONDS = 30;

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
th, .list td:nth-child(3) { white-space: nowrap }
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
  .list :is(th, td):is(:nth-child(3), :nth-child(4)) { display: none } }`;

/** @param isLive whether it is served by `watch`, and so is to load itself anew */
export function renderPage(overview: Overview, isLive = false): string {
  const { time, trouble } = overview;
  const reports = withoutMirrors(overview.reports);
  const list = reports.map((report) => {
    const [flag, ...others] = scanRowOf(report).map(text);
    others[3] = `<span class="${report.summary.verdict}">${text(verdictOf(report))}</span>`;
    return [`<a href="#${anchorOf(report)}">${flag}</a>`, ...others];
  });
  const anchors = reports.map(anchorOf);
  const sections = reports.map((report, index) => sectionOf(report, anchors.indexOf(anchorOf(report)) === index));
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
${isLive ? `<meta http-equiv="refresh" content="${REFRESH_SECONDS}">` : ''}
<title>Rollouts</title><style>${STYLE}</style></head><body>
${isLive ? paragraph('This page is out of date. Load it again.', 'stale worse') : ''}
<h1>Rollouts</h1>
${time > 0 ? paragraph(`As of ${dateAndTime(time)}`, 'faint') : ''}
${trouble ? paragraph(`${time > 0 ? 'This is out of date.' : 'There is no answer.'} ${trouble}`, 'worse') : ''}
${tableOf('list', SCAN_HEADINGS, list)}
${describeOthers(overview)
  .map((line) => paragraph(line, 'faint'))
  .join('')}
${sections.join('\n')}
</body></html>
`;
}

/** It does not depend on the ranks, so that a link stays right. */
const anchorOf = ({ summary: { flag, services } }: Report): string =>
  text([flag, ...services].map(encodeURIComponent).join('/'));

function sectionOf(report: Report, hasAnchor: boolean): string {
  const { headline, plainMessage, evidence, method, summary } = report;
  const link = summary.traces ? `<p><a href="${text(summary.traces)}" rel="noreferrer">${evidence}</a></p>` : '';
  const notes = [method ?? [], summary.warnings].flat().map((line) => paragraph(line, 'faint'));
  const figures = rowsOf(report).map((row) => row.map(text));
  return `<section${hasAnchor ? ` id="${anchorOf(report)}"` : ''}><h2 class="${summary.verdict}">${text(headline)}</h2>
${paragraph(plainMessage)}${link}${notes.join('')}
${tableOf('figures', HEADINGS, figures)}
${plotsOf(report)}</section>`;
}

const paragraph = (words: string, kind = ''): string => `<p class="${kind}">${text(words)}</p>`;

/** @param rows are HTML */
function tableOf(kind: string, headings: string[], rows: string[][]): string {
  const rowOf = (tag: string, cells: string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${cell}</${tag}>`).join('')}</tr>`;
  return rows.length > 0
    ? `<table class="${kind}">${rowOf('th', headings)}${rows.map((row) => rowOf('td', row)).join('')}</table>`
    : '';
}
