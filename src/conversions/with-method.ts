/**
 * A view of `original` with one method added or replaced. Everything else, the provider's own extras too, reads and
 * writes through to the original, whose methods keep it as `this`: private fields would break otherwise.
 */
export function withMethod<T extends object, Name extends string, Method>(
  original: T,
  name: Name,
  method: Method,
): T & Record<Name, Method> {
  const bound = new WeakMap<object, unknown>();

  // The target is an heir of the original, since a proxy may not replace the properties of a frozen target.
  return new Proxy(Object.create(original), {
    get(_target, key) {
      if (key === name) return method;
      const value: unknown = Reflect.get(original, key);
      if (typeof value !== 'function' || key === 'constructor') return value;
      if (!bound.has(value)) bound.set(value, value.bind(original));
      return bound.get(value);
    },
    set: (_target, key, value) => Reflect.set(original, key, value),
    deleteProperty: (_target, key) => Reflect.deleteProperty(original, key),
    has: (_target, key) => key === name || key in original,
    ownKeys: () => Reflect.ownKeys(original),
    getPrototypeOf: () => Reflect.getPrototypeOf(original),
    getOwnPropertyDescriptor(_target, key) {
      const descriptor = Reflect.getOwnPropertyDescriptor(original, key);
      return descriptor && { ...descriptor, configurable: true };
    },
  });
}
