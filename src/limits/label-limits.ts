import type { Attributes, MeterProvider } from '@opentelemetry/api';
import { KEY, OTHER } from '../names.js';
import { perProvider } from '../sdks/otel-providers.js';
import { type Label, type Labels, type Primitive, toValue } from '../support/attributes.js';
import { getOrCreate } from '../support/memo.js';
import { digest, MAX_TEXT_LENGTH } from '../support/text.js';
import { KeyLimit } from './key-limit.js';

export const MAX_VALUES = 100;
/** The SDK's own limit starts anew at each collection, so a cumulative reader would keep every series for ever. */
const MAX_SERIES_WITH_EXTRAS = 9000;
const MAX_SERIES = 11_000;

/** Keeps label values and series within bounds. What is past them is folded into `_OTHER`, so totals stay right. */
export class LabelLimits {
  readonly keys = new KeyLimit();
  private readonly scopes = new Map<unknown, Map<string, Map<string, Primitive>>>();
  private readonly instruments = new Map<string, Set<string>>();

  /** The labels that have a name and a value. Each scope, such as a flag, has values of its own for each name. */
  admit(labels: Labels, scope?: unknown): Attributes {
    const valuesByName = getOrCreate(this.scopes, scope, () => new Map<string, Map<string, Primitive>>());
    const admitted: Attributes = {};
    for (const [name, value] of labels) {
      // To Prometheus, an empty label is no label, and 1 and "1" are one value. It rejects two series that it sees as one.
      if (name === undefined || value === undefined || value === '') continue;
      const text = String(value);
      // A mapper can make up names too.
      if (!valuesByName.has(name) && valuesByName.size < MAX_VALUES) valuesByName.set(name, new Map());
      const values = valuesByName.get(name);
      if (!values) continue;
      if (values.size < MAX_VALUES && !values.has(text)) values.set(text, value);
      admitted[name] = values.get(text) ?? OTHER;
    }
    return admitted;
  }

  /** The labels of one series of an instrument. As it fills, the extras fold first, and then all but the key. */
  series(instrument: string, labels: Attributes, extras: Attributes = {}): Attributes {
    const known = getOrCreate(this.instruments, instrument, () => new Set<string>());
    const fits = (series: Attributes, limit: number): boolean => {
      const id = digest(JSON.stringify(Object.entries(series).sort(([a], [b]) => (a < b ? -1 : 1))));
      if (known.size < limit) known.add(id);
      return known.has(id);
    };
    const whole = { ...labels, ...extras };
    if (fits(whole, MAX_SERIES_WITH_EXTRAS)) return whole;
    const withoutExtras = { ...labels, ...folded(extras) };
    if (fits(withoutExtras, MAX_SERIES)) return withoutExtras;
    return { ...folded(labels), ...(KEY in labels && { [KEY]: labels[KEY] }) };
  }
}

/** The limits of the flag metrics on one meter provider, so that a key or variant folds in all of them or in none. */
export function limitsOf(provider: MeterProvider): LabelLimits {
  return perProvider(provider, 'limits', () => new LabelLimits());
}

export function toLabel(value: unknown): Label {
  return value === undefined || typeof value === 'string' ? value : toValue(value, MAX_TEXT_LENGTH);
}

function folded(labels: Attributes): Attributes {
  return Object.fromEntries(Object.keys(labels).map((name) => [name, OTHER]));
}
