export function sum<T>(items: readonly T[], amountOf: (item: T) => number): number {
  return items.reduce((total, item) => total + amountOf(item), 0);
}

/** The items that have a key in common. Each group keeps their order. */
export function groupBy<T>(items: T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  const groups = new Map<unknown, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

export function distinct<T>(items: T[]): T[] {
  return [...new Set(items)];
}

/** Unlike `Math.max`, this takes a list of any length. It gives `-Infinity` for an empty one. */
export function highest<T>(items: readonly T[], amountOf: (item: T) => number): number {
  return items.reduce((most, item) => Math.max(most, amountOf(item)), -Infinity);
}

export function lowest<T>(items: readonly T[], amountOf: (item: T) => number): number {
  return items.reduce((least, item) => Math.min(least, amountOf(item)), Infinity);
}

export function getOrCreate<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}
