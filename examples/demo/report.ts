// Everything printed here is computed from the exported telemetry alone.
import type { Attributes, Exported, Named } from './receiver.js';

const FLAG = 'fib-algorithm';
const KEY = 'feature_flag.key';
const VARIANT = 'feature_flag.result.variant';
const USER = 'feature_flag.context.id';

const short = (name: string): string => name.replace(/^feature_flag\.(result\.)?/, '');
const pairs = (attributes: Attributes, names = Object.keys(attributes)): string =>
  names.flatMap((name) => (name in attributes ? `${short(name)}=${attributes[name]}` : [])).join(' ');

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
  const span = spans.find(({ attributes }) => attributes[`flag.evaluation.${FLAG}`] === 'slow');
  if (!span) throw new Error('No request with the slow variant was exported.');
  const flags = Object.keys(span.attributes).filter((name) => name.startsWith('flag.'));
  const shown = [
    KEY,
    'feature_flag.provider.name',
    VARIANT,
    'feature_flag.result.reason',
    'error.type',
    'exception.type',
  ];
  return [
    `${span.name}  ${span.ms.toFixed(1)} ms`,
    `│  ${pairs(span.attributes, flags)}`,
    ...table(
      span.events.map((event, index) => [
        `${index === span.events.length - 1 ? '└─' : '├─'} ${event.name}`,
        pairs(event.attributes, shown),
      ]),
    ),
  ];
}

function logEvents({ logs }: Exported): string[] {
  const lines = (log?: Named): string[][] => {
    if (!log) throw new Error('A log event is missing from the export.');
    const names = Object.keys(log.attributes);
    return [
      [log.name, pairs(log.attributes, names.slice(0, 4))],
      ...(names.length > 4 ? [['', pairs(log.attributes, names.slice(4))]] : []),
    ];
  };
  return table([
    ...lines(logs.find(({ name }) => name === 'feature_flag.provider')),
    ...lines(logs.find(({ attributes }) => attributes[KEY] === FLAG)),
    ...lines(logs.find(({ name }) => name === 'feature_flag.tracking')),
  ]);
}

function metrics({ points }: Exported): string[] {
  const labels = [KEY, VARIANT, 'error.type', 'feature_flag.tracking.name'];
  const shown = points.filter(({ name }) => /^feature_flag.*(success|error|ready|tracking)/.test(name));
  return table(shown.map(({ name, attributes, value }) => [name, pairs(attributes, labels), value]));
}

/** Joins each user's exposure with their conversion by the context id. */
function experiment({ spans, logs }: Exported): string[] {
  const subscribers = new Set(
    logs.filter(({ name }) => name === 'feature_flag.tracking').map((log) => log.attributes[USER]),
  );
  const exposures = logs.filter(({ attributes }) => attributes[KEY] === FLAG).map(({ attributes }) => attributes);
  const rows = [...new Set(exposures.map((exposure) => exposure[VARIANT]))].sort().map((variant) => {
    const users = new Set(
      exposures.filter((exposure) => exposure[VARIANT] === variant).map((exposure) => exposure[USER]),
    );
    const converted = [...users].filter((user) => subscribers.has(user)).length;
    const requests = spans.filter(({ attributes }) => attributes[`flag.evaluation.${FLAG}`] === variant);
    const times = requests.map(({ ms }) => ms).sort((a, b) => a - b);
    const percentile = (share: number): string => `${times[Math.floor(times.length * share)]?.toFixed(1)} ms`;
    return [
      variant,
      users.size,
      percentile(0.5),
      percentile(0.95),
      converted,
      `${Math.round((100 * converted) / users.size)}%`,
    ];
  });
  return table([['variant', 'users', 'p50', 'p95', 'subscribed', 'conversion'], ...rows]);
}

export function report(exported: Exported): string {
  const sections = {
    'Log events (attribute names are shown without "feature_flag." and "result.")': logEvents(exported),
    'One trace': trace(exported),
    Metrics: metrics(exported),
    [`Latency and conversion for each variant of ${FLAG}`]: experiment(exported),
  };
  return Object.entries(sections)
    .map(([title, lines]) => [title, ...lines].join('\n  '))
    .join('\n\n');
}
