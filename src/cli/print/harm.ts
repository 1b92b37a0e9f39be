import { OTHER } from '../../names.js';
import { groupBy, sum } from '../lists.js';
import { byRoute, cellIdOf } from '../verdict/cells.js';
import { addedErrors, addedTime, RISK } from '../verdict/differences.js';
import { burstinessOf, failureRatio, ratioRange } from '../verdict/failure-ratio.js';
import { excessOf, type Harm } from '../verdict/harm.js';
import type { Result } from '../verdict/verdict.js';
import { count, percent, plural } from './text.js';

/** One sentence: how large the harm is, and when and where it shows. */
export function describeHarm({ kind, cells }: Harm, { question, traffic }: Result): string {
  const { variant, baseline } = question;
  const times = (ratio: number): string => (ratio >= 20 ? count(ratio) : ratio.toFixed(ratio < 2 ? 2 : 1));
  const routes = byRoute(cells).map((route) => ({
    route: route[0].route,
    excess: Math.max(
      0,
      sum(route, (cell) => excessOf(kind, cell)),
    ),
  }));
  const main = mostOf(routes.map(({ route, excess }) => [route, excess]));
  const where = main ? `, ${routes.length > 1 ? 'mostly ' : ''}on ${main}` : '';
  const first = cells.reduce((earliest, { minute }) => Math.min(earliest, minute), Infinity);
  const hasEarlier = traffic.ended.some((row) => row.variant === variant && row.minute < first - 2);
  const when = hasEarlier ? ` in the last ${plural(traffic.minutes + 1 - first, 'minute')}` : '';

  if (kind === 'time') {
    const { base, added, margin } = addedTime(cells);
    const [low, best, high] = [added - margin, added, added + margin].map((seconds) =>
      times(Math.max(1, 1 + seconds / base)),
    );
    return `${variant} takes ${best} times as long (${low} to ${high})${when}${where}.`;
  }
  const { base, added } = addedErrors(cells);
  if (kind === 'hangs')
    return `${variant} hangs${when}: about ${percent(added)} more of its requests stay open than of ${baseline}'s.`;

  const harmed = new Set(cells.map(cellIdOf));
  const rows = traffic.ended.filter((row) => row.variant === variant && harmed.has(cellIdOf(row)));
  const type = mostOf(rows.flatMap(({ failures }) => [...failures]));
  const how = `${when}${where}${type && type !== OTHER ? `, as ${type}` : ''}`;
  if (base === 0) return `${variant} fails ${percent(added)} of its requests where ${baseline} fails none${how}.`;
  const { low, high } = ratioRange(cells, RISK, burstinessOf(cells));
  const ratio = failureRatio(cells);
  const range =
    high === Infinity
      ? `at least ${times(Math.min(low, ratio))}`
      : `${times(Math.min(low, ratio))} to ${times(Math.max(high, ratio))}`;
  return `${variant} fails ${times(ratio)} times as often (${range})${how}.`;
}

/** The name that has over half of the amounts, if one has. */
function mostOf(amounts: [name: string, amount: number][]): string | undefined {
  const half = sum(amounts, ([, amount]) => amount) / 2;
  const groups = groupBy(amounts, ([name]) => name);
  return groups.find((group) => sum(group, ([, amount]) => amount) > half)?.[0][0];
}
