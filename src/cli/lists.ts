import { groupBy, maxBy, minBy } from 'es-toolkit';

/** The items that have a key in common, in the order in which the keys appear. A label such as `__proto__` can be no property. */
export function groupsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  const places = new Map<unknown, number>();
  const placeOf = (key: unknown): number => places.get(key) ?? places.set(key, places.size).size - 1;
  return Object.values(groupBy(items, (item) => placeOf(keyOf(item)))) as [T, ...T[]][];
}

/** `-Infinity` for an empty list. */
export const highest = <T>(items: readonly T[], amountOf: (item: T) => number): number =>
  maxBy(items.map(amountOf), Number) ?? -Infinity;

/** `Infinity` for an empty list. */
export const lowest = <T>(items: readonly T[], amountOf: (item: T) => number): number =>
  minBy(items.map(amountOf), Number) ?? Infinity;
