import { groupBy as groupByName, maxBy, minBy } from 'es-toolkit';

/** The items that have a key in common, in the order in which the keys appear. A label may be `7` or `__proto__`. */
export function groupsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  return Object.values(groupByName(items, (item) => `:${keyOf(item)}`)) as [T, ...T[]][];
}

/** `-Infinity` for an empty list. */
export const highest = <T>(items: readonly T[], amountOf: (item: T) => number): number =>
  maxBy(items.map(amountOf), Number) ?? -Infinity;

/** `Infinity` for an empty list. */
export const lowest = <T>(items: readonly T[], amountOf: (item: T) => number): number =>
  minBy(items.map(amountOf), Number) ?? Infinity;
