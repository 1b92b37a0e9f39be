// Passing labels through the limits costs more than the rest of an evaluation. A flag has few sets of labels, so
// each is passed through once. The benchmark's rows for `MetricsHook` and for `requests` pay for this cache.
import type { Label, Labels } from './attributes.js';
import { getOrCreate } from './memo.js';

/** The labels of one measurement, before their limits. The key of a failed evaluation has been through its own. */
export interface SeriesLabels {
  key: string | undefined;
  provider?: Label;
  variant?: Label;
  failed?: boolean;
  /** The error's type if it failed, and else the reason. */
  cause?: Label;
  /** The labels that the user has added. */
  extras: Labels;
}

const MAX_ENTRIES = 10_000;

/** Each label leads one level down. */
interface Node<T> {
  children?: Map<unknown, Node<T>>;
  value?: T;
}

/** Remembers what `create` made of each set of labels. It is emptied when full. */
export class SeriesCache<T> {
  private root: Node<T> = {};
  private size = 0;

  constructor(private readonly create: (wanted: SeriesLabels) => T) {}

  get(wanted: SeriesLabels): T {
    const { provider, key, variant, failed, cause, extras } = wanted;
    let node = child(child(child(child(child(this.root, provider), failed), cause), key), variant);
    for (const [name, value] of extras) node = child(child(node, name), value);
    if (node.value !== undefined) return node.value;
    if (++this.size > MAX_ENTRIES) {
      this.root = {};
      this.size = 0;
    }
    return (node.value = this.create(wanted));
  }
}

function child<T>(node: Node<T>, label: unknown): Node<T> {
  return getOrCreate((node.children ??= new Map()), label, newNode<T>);
}

const newNode = <T>(): Node<T> => ({ children: undefined, value: undefined });
