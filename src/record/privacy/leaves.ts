const MAX_ENTRIES = 10_000;

/** The text of each string, number and date in the values, at any depth. `undefined` if it is too large, or cannot be read. */
export function leavesOf(roots: unknown[]): string[] | undefined {
  if (roots.length > MAX_ENTRIES) return undefined;
  const leaves: string[] = [];
  const values = [...roots];
  /** So that a cycle ends. */
  const seen = new Set<object>();
  try {
    // The loop also visits what it adds.
    for (const value of values) {
      if (typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint') {
        if (value !== '') leaves.push(String(value));
      } else if (typeof value === 'object' && value !== null && !seen.has(value)) {
        seen.add(value);
        const children = childrenOf(value);
        if (values.length + children.length > MAX_ENTRIES) return undefined;
        values.push(...children);
      }
    }
  } catch {
    return undefined;
  }
  return leaves;
}

function childrenOf(object: object): unknown[] {
  if (object instanceof Date) return [String(object), object.toJSON()];
  return object instanceof Map || object instanceof Set ? [...object.values()] : Object.values(object);
}
