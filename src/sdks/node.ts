// What this package uses of Node. It also runs in browsers, so it imports nothing, and asks for each module by name.
import { Guard } from '../support/guard.js';
import { perProcess } from '../support/shared-state.js';
import { diagLogger } from './otel-registry.js';

interface Response {
  readonly writableEnded: boolean;
  prependListener(event: 'close', listener: () => void): unknown;
}

type Run = <T>(work: () => T) => T;

interface BuiltIns {
  'node:async_hooks': { AsyncLocalStorage: { snapshot(): Run } };
  'node:diagnostics_channel': { subscribe(name: string, onMessage: (message: { response: Response }) => void): void };
}

/** `undefined` in a browser, and before Node 20.16. */
function builtIn<Name extends keyof BuiltIns>(name: Name): BuiltIns[Name] | undefined {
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

export interface ClosedResponse {
  /** Whether the app had ended it. */
  wasEnded: boolean;
}

export type OnClose = (response: ClosedResponse) => void;

const watchers = /* @__PURE__ */ perProcess('responses', () => new Set<string>());

/**
 * Calls `onRequest` whenever an HTTP server of this process gets a request, unless a watcher of this name has been set up.
 * What it returns is called when the response closes. That is before the HTTP instrumentation ends its span, and in the
 * request's context if the instrumentation has made one.
 */
export function watchResponses(name: string, onRequest: () => OnClose | undefined): void {
  if (watchers().has(name)) return;
  watchers().add(name);
  const guard = new Guard(name);
  // Node ends the process for what is thrown in any of these callbacks.
  const safely = (step: () => unknown): unknown => guard.attempt('watching the response', diagLogger, step);

  function watch(response: Response): void {
    const onClose = onRequest();
    if (!onClose) return;
    const listener = (): unknown => safely(() => onClose({ wasEnded: response.writableEnded }));
    // By then the instrumentation has bound the response, and so each new listener, to the request's context.
    queueMicrotask(() => safely(() => response.prependListener('close', listener)));
  }

  safely(() => {
    const channels = builtIn('node:diagnostics_channel');
    channels?.subscribe('http.server.request.start', (message) => safely(() => watch(message.response)));
  });
}
