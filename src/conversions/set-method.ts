/**
 * Gives the object a method, and returns it: the SDKs compare providers by identity, and close one that is replaced.
 * Only for an object that cannot take the method is the result a view of it.
 */
export function setMethod<T extends object, Name extends string, Method>(
  object: T,
  name: Name,
  method: Method,
): T & Record<Name, Method> {
  // A sealed object's own method can be replaced, but not made configurable.
  const descriptor = Object.hasOwn(object, name)
    ? { value: method }
    : { value: method, writable: true, configurable: true };
  Reflect.defineProperty(object, name, descriptor);
  return (Reflect.get(object, name) === method ? object : viewWith(object, name, method)) as T & Record<Name, Method>;
}

/** All but the method reads and writes through to the original, whose methods keep it as `this`, for private fields. */
function viewWith(original: object, name: string, method: unknown): object {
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
    defineProperty: (_target, key, descriptor) => Reflect.defineProperty(original, key, descriptor),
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
