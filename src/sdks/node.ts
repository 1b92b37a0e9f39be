// What this package uses of Node. It also runs in browsers, so it imports nothing, and asks for each module by name.

type Run = <T>(work: () => T) => T;

interface BuiltIns {
  'node:async_hooks': { AsyncLocalStorage: { snapshot(): Run } };
  'node:diagnostics_channel': { subscribe(name: string, onMessage: (message: never) => void): void };
}

/** `undefined` in a browser, and before Node 20.16. */
export function builtIn<Name extends keyof BuiltIns>(name: Name): BuiltIns[Name] | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: Name): BuiltIns[Name] } };
  return process?.getBuiltinModule?.(name);
}

function snapshotOfContext(): Run | undefined {
  try {
    return builtIn('node:async_hooks')?.AsyncLocalStorage.snapshot();
  } catch {
    // Other runtimes have only parts of these modules.
    return undefined;
  }
}

const inContextOfLoad = /* @__PURE__ */ snapshotOfContext();

/** Runs `work` as if the app had called it as it loaded this package. A timer keeps alive every context that it is set in. */
export function outsideRequests<T>(work: () => T): T {
  return inContextOfLoad ? inContextOfLoad(work) : work();
}
