// Small plots by minute, with both sides on the same axes.
import { highest } from '../lists.js';
import { MAX_GAP_MINUTES } from '../verdict/constants.js';
import type { Point } from './figures.js';
import type { Report } from './report.js';
import { clock, duration, escapeHtml, iso, percent } from './text.js';

const FRAME = { left: 48, right: 296, top: 8, bottom: 84 };

interface Plot {
  title: string;
  valueOf(point: Point): number | null;
  label(value: number): string;
  /** The axis reaches at least this. */
  top: number;
}

const PLOTS: Plot[] = [
  { title: 'Share of requests', valueOf: ({ share }) => share, label: percent, top: 1 },
  { title: 'Failed', valueOf: ({ share, failed }) => (share > 0 ? failed : null), label: percent, top: 0.01 },
  { title: 'Mean time', valueOf: ({ meanSeconds }) => meanSeconds, label: duration, top: 0.001 },
];

export function plotsOf(report: Report): string {
  const { summary, points } = report;
  if (points.variant.length === 0) return '';
  const baseline =
    summary.baseline === null ? '' : ` &nbsp; <span class="baseline">╌╌ ${escapeHtml(summary.baseline)}</span>`;
  const legend = `<p><span class="variant">── ${escapeHtml(summary.variant ?? '')}</span>${baseline}</p>`;
  return `${legend}<div class="plots">${PLOTS.map((plot) => draw(plot, report)).join('')}</div>`;
}

function draw({ title, valueOf, label, top: leastTop }: Plot, { points, origin, until }: Report): string {
  const first = points.variant[0]?.minute ?? 0;
  const last = (until - origin) / 60;
  const top = Math.max(
    leastTop,
    highest([...points.variant, ...points.baseline], (point) => valueOf(point) ?? 0),
  );
  const x = (minute: number): number =>
    FRAME.left + ((FRAME.right - FRAME.left) * (minute - first)) / Math.max(1, last - first);
  const y = (value: number): number => FRAME.bottom - ((FRAME.bottom - FRAME.top) * value) / top;

  function lineOf(side: keyof Report['points']): string {
    const known = points[side].filter((point) => valueOf(point) !== null);
    const steps = known.map((point, index) => {
      const at = `${x(point.minute).toFixed(1)} ${y(valueOf(point) ?? 0).toFixed(1)}`;
      // A line of no length shows as a dot.
      return point.minute - (known[index - 1]?.minute ?? -Infinity) > MAX_GAP_MINUTES ? `M${at}h0` : `L${at}`;
    });
    return `<path class="${side}" d="${steps.join('')}"/>`;
  }
  const level = (value: number): string =>
    `<line x1="${FRAME.left}" x2="${FRAME.right}" y1="${y(value)}" y2="${y(value)}"/>` +
    `<text x="${FRAME.left - 5}" y="${y(value) + 4}" text-anchor="end">${value ? escapeHtml(label(value)) : 0}</text>`;
  const time = (minute: number, at: number, anchor: string): string =>
    `<text x="${at}" y="${FRAME.bottom + 14}" text-anchor="${anchor}">${clock(iso(origin + 60 * minute))}</text>`;

  const axes = level(0) + level(top) + time(first, FRAME.left, 'start') + time(last, FRAME.right, 'end');
  return `<figure><figcaption>${title}</figcaption><svg viewBox="0 0 300 102" role="img" aria-label="${title} by minute">${axes}${lineOf('baseline')}${lineOf('variant')}</svg></figure>`;
}
