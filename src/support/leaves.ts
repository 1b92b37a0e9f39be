const MAX_ENTRIES = 10_000;

/** The text of each string, number and date in a value, at any depth. `undefined` if it is too large, or cannot be read. */
export function leavesOf(root: unknown): string[] | undefined {
  const leaves: string[] = [];
  const values = new Set([root]);
  let entries = 0;
  try {
    // A Set's loop also visits what is added on the way, each once, so a cycle ends.
    for (const value of values) {
      if (typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint')
        leaves.push(String(value));
      else if (value instanceof Date) leaves.push(String(value), value.toJSON());
      else if (typeof value === 'object' && value !== null) {
        const children = value instanceof Map || value instanceof Set ? [...value.values()] : Object.values(value);
        if ((entries += children.length) > MAX_ENTRIES) return undefined;
        for (const child of children) values.add(child);
      }
    }
  } catch {
    return undefined;
  }
  return leaves.filter(Boolean);
}
