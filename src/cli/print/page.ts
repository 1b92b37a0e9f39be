// The verdicts as one HTML file, with no script and nothing to fetch.
import { HEADINGS, rowsOf } from './check.js';
import { plotsOf } from './plots.js';
import type { Overview, Report } from './report.js';
import { describeOthers, SCAN_HEADINGS, scanRowOf, verdictOf } from './scan.js';
import { dateAndTime, escapeHtml as text } from './text.js';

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
path.baseline { stroke-dasharray: 4 4 }
@media (max-width: 36rem) { th, td { padding-right: .5rem } table { width: 100%; font-size: 13px }
  .list :is(th, td):is(:nth-child(4), :nth-child(6)) { display: none } }`;

export function renderPage(overview: Overview): string {
  const { reports, time, trouble } = overview;
  const list = reports.map((report, index) => {
    const [flag, ...others] = scanRowOf(report).map(text);
    others[3] = `<span class="${report.summary.verdict}">${text(verdictOf(report))}</span>`;
    return [`<a href="#flag-${index}">${flag}</a>`, ...others];
  });
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Rollouts</title><style>${STYLE}</style></head><body>
<h1>Rollouts</h1>
${time > 0 ? paragraph(`As of ${dateAndTime(time)}`, 'faint') : ''}
${trouble ? paragraph(`There are no newer verdicts. ${trouble}`, 'worse') : ''}
${tableOf('list', SCAN_HEADINGS, list)}
${describeOthers(overview)
  .map((line) => paragraph(line, 'faint'))
  .join('')}
${reports.map(sectionOf).join('\n')}
</body></html>
`;
}

function sectionOf(report: Report, index: number): string {
  const { headline, method, summary } = report;
  return `<section id="flag-${index}"><h2 class="${summary.verdict}">${text(headline)}</h2>
${paragraph(summary.message)}${[method ?? [], summary.warnings]
    .flat()
    .map((line) => paragraph(line, 'faint'))
    .join('')}
${tableOf(
  'figures',
  HEADINGS,
  rowsOf(report).map((row) => row.map(text)),
)}
${plotsOf(report)}</section>`;
}

const paragraph = (words: string, kind = ''): string => `<p class="${kind}">${text(words)}</p>`;

/** @param rows are HTML */
function tableOf(kind: string, headings: string[], rows: string[][]): string {
  const rowOf = (tag: string, strata: string[]): string =>
    `<tr>${strata.map((stratum) => `<${tag}>${stratum}</${tag}>`).join('')}</tr>`;
  return rows.length > 0
    ? `<table class="${kind}">${rowOf('th', headings)}${rows.map((row) => rowOf('td', row)).join('')}</table>`
    : '';
}
