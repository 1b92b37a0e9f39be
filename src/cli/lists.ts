/** The items that have a key in common, in the order in which the keys appear. */
export function groupsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  const groups = new Map<unknown, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** `-Infinity` for an empty list. */
export const highest = <T>(items: readonly T[], amountOf: (item: T) => number): number =>
  items.reduce((most, item) => Math.max(most, amountOf(item)), -Infinity);

/** `Infinity` for an empty list. */
export const lowest = <T>(items: readonly T[], amountOf: (item: T) => number): number =>
  items.reduce((least, item) => Math.min(least, amountOf(item)), Infinity);
