interface MapLike<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

export function getOrCreate<Key, Value>(map: MapLike<Key, Value>, key: Key, create: () => Value): Value {
  const known = map.get(key);
  if (known !== undefined) return known;
  const value = create();
  map.set(key, value);
  return value;
}

/** Derives something from what `current` gives, and does so again only when that has changed. */
export function follow<Source, T>(
  current: () => Source | undefined,
  derive: (source: Source) => T,
): () => T | undefined {
  let known: Source | undefined;
  let derived: T | undefined;
  return () => {
    const source = current();
    if (source !== known) {
      derived = source && derive(source);
      known = source;
    }
    return derived;
  };
}

const MAX_RECENT = 256;

/** Remembers what `compute` made of the latest short texts. */
export function rememberRecent<T>(compute: (text: string) => T, maxLength = 256): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    if (text.length > maxLength) return compute(text);
    let result = known.get(text);
    if (result !== undefined) return result;
    result = compute(text);
    if (known.size >= MAX_RECENT) known.clear();
    known.set(text, result);
    return result;
  };
}
