// Everything printed here is computed from the exported telemetry alone.
import type { Attributes, Exported, Named } from './receiver.js';

const FLAG = 'fib-algorithm';
const KEY = 'feature_flag.key';
const VARIANT = 'feature_flag.result.variant';
const USER = 'feature_flag.context.id';

const short = (name: string): string => name.replace(/^feature_flag\.(result\.)?/, '');
const pairs = (attributes: Attributes, names = Object.keys(attributes)): string =>
  names.flatMap((name) => (name in attributes ? `${short(name)}=${attributes[name]}` : [])).join(' ');

const flagsOf = ({ attributes }: Named): string[] =>
  Object.keys(attributes).filter((name) => /^flag\.|failed_keys/.test(name));

function table(rows: unknown[][]): string[] {
  const width = (column: number): number => Math.max(...rows.map((row) => String(row[column]).length));
  return rows.map((row) =>
    row
      .map((cell, column) => String(cell).padEnd(width(column)))
      .join('  ')
      .trimEnd(),
  );
}

function trace({ spans }: Exported): string[] {
  const request = spans.find(({ isRoot, attributes }) => isRoot && attributes[`flag.evaluation.${FLAG}`] === 'slow');
  if (!request) throw new Error('No request with the slow variant was exported.');
  const children = spans.filter((span) => span.traceId === request.traceId && span !== request);
  const eventsOn = ({ events }: (typeof spans)[number]): string =>
    events
      .filter(({ name }) => name !== 'exception')
      .map(({ attributes }) => attributes[KEY])
      .join(', ');
  return [
    `${request.name}  ${request.ms.toFixed(1)} ms`,
    ...flagsOf(request).map((name) => `│  ${pairs(request.attributes, [name])}`),
    ...table(
      children.map((span, index) => [
        `${index === children.length - 1 ? '└─' : '├─'} ${span.name}`,
        `events for ${eventsOn(span)}`,
      ]),
    ),
  ];
}

function logEvents({ logs }: Exported): string[] {
  const line = (isWanted: (log: Named) => boolean, names: string[]): unknown[] => {
    const log = logs.find(isWanted);
    if (!log) throw new Error('A log record is missing from the export.');
    return [log.name ?? "the app's own error", log.body, pairs(log.attributes, names)];
  };
  return table([
    line(({ name }) => name === 'feature_flag.provider', []),
    line(({ attributes }) => attributes[KEY] === FLAG, ['feature_flag.result.reason', USER]),
    line(({ name }) => name === 'feature_flag.tracking', [USER]),
    line(({ name }) => name === undefined, [`flag.evaluation.${FLAG}`]),
  ]);
}

function metrics({ points }: Exported): string[] {
  const labels = [KEY, VARIANT, 'error.type', 'feature_flag.tracking.name'];
  const shown = points.filter(({ name }) => /^feature_flag.*(success|error|ready|tracking)/.test(name));
  return table(shown.map(({ name, attributes, value }) => [name, pairs(attributes, labels), value]));
}

/** Latency and errors come from the request counters. Log events join exposures and conversions by user. */
function variants({ points, logs }: Exported): string[] {
  const usersOf = (isWanted: (log: Named) => boolean): Set<unknown> =>
    new Set(logs.filter(isWanted).map(({ attributes }) => attributes[USER]));
  const total = (some: Exported['points']): number => some.reduce((sum, { value }) => sum + (value ?? 0), 0);
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const subscribers = usersOf(({ name }) => name === 'feature_flag.tracking');
  const [measured = [], times = []] = ['ended', 'time'].map((counter) =>
    points.filter(({ name, attributes }) => name === `feature_flag.request.${counter}` && attributes[KEY] === FLAG),
  );

  const rows = [...new Set(measured.map(({ attributes }) => attributes[VARIANT]))].sort().map((variant) => {
    const own = measured.filter(({ attributes }) => attributes[VARIANT] === variant);
    const requests = total(own);
    const failed = total(own.filter(({ attributes }) => 'error.type' in attributes));
    const users = [...usersOf(({ attributes }) => attributes[KEY] === FLAG && attributes[VARIANT] === variant)];
    const converted = users.filter((user) => subscribers.has(user)).length;
    const seconds = total(times.filter(({ attributes }) => attributes[VARIANT] === variant));
    const latency = `${((1000 * seconds) / (requests - failed)).toFixed(1)} ms`;
    return [variant, requests, latency, percent(failed / requests), percent(converted / users.length)];
  });
  return table([['variant', 'requests', 'mean latency', 'error rate', 'conversion'], ...rows]);
}

export function report(exported: Exported): string {
  const sections = {
    'Logs (attribute names are shown without "feature_flag." and "result.")': logEvents(exported),
    'One trace': trace(exported),
    Metrics: metrics(exported),
    [`Each variant of ${FLAG}`]: variants(exported),
  };
  return Object.entries(sections)
    .map(([title, lines]) => [title, ...lines].join('\n  '))
    .join('\n\n');
}
