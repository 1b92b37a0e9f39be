// What this package knows of Node's HTTP server.
import { Guard } from '../support/guard.js';
import { perProcess } from '../support/shared-state.js';
import { builtIn } from './node.js';
import { diagLogger } from './otel-registry.js';

/** A request to a server of this process, as Node announces it. */
export interface Exchange {
  readonly request: { readonly method?: string; readonly headers: Record<string, unknown> };
  readonly response: {
    readonly statusCode: number;
    readonly writableEnded: boolean;
    readonly errored?: unknown;
    /** The status line and the headers. `getHeader` lacks those that were given to `writeHead`. */
    readonly _header?: string | null;
    prependListener(event: 'close', listener: () => void): unknown;
  };
  readonly socket: {
    readonly bytesWritten: number;
    readonly readableEnded: boolean;
    readonly errored?: { syscall?: string } | null;
  };
}

export interface ClosedResponse {
  status: number;
  /** Whether the app had ended it, or had written as much as its headers announced. */
  wasComplete: boolean;
  /** Whether it was an event stream or a WebSocket that had opened, and that the caller closed. */
  wasLeftByReader: boolean;
}

export type OnClose = (response: ClosedResponse) => void;

const watchers = /* @__PURE__ */ perProcess('responses', () => new Set<string>());

/**
 * Calls `onRequest` whenever an HTTP server of this process gets a request, unless a watcher of this name has been set up.
 * What it returns is called when the response closes. That is before the HTTP instrumentation ends its span, and in the
 * request's context if the instrumentation has made one.
 */
export function watchResponses(name: string, onRequest: (exchange: Exchange) => OnClose | undefined): void {
  if (watchers().has(name)) return;
  watchers().add(name);
  const guard = new Guard(name);
  // Node ends the process for what is thrown in any of these callbacks.
  const safely = (step: () => unknown): unknown => guard.attempt('watching the response', diagLogger, step);

  function watch(exchange: Exchange): void {
    const onClose = onRequest(exchange);
    if (!onClose) return;
    // The socket may have carried other responses.
    const bytesBefore = exchange.socket.bytesWritten;
    const listener = (): unknown => safely(() => onClose(describe(exchange, bytesBefore)));
    // By then the instrumentation has bound the response, and so each new listener, to the request's context.
    queueMicrotask(() => safely(() => exchange.response.prependListener('close', listener)));
  }

  safely(() => {
    const channels = builtIn('node:diagnostics_channel');
    channels?.subscribe('http.server.request.start', (exchange: Exchange) => safely(() => watch(exchange)));
  });
}

function describe(exchange: Exchange, bytesBefore: number): ClosedResponse {
  const { request, response, socket } = exchange;
  const status = response.statusCode;
  if (response.writableEnded) return { status, wasComplete: true, wasLeftByReader: false };

  const head = response._header ?? '';
  const bodyBytes = socket.bytesWritten - bytesBefore - head.length;
  const hasOpened = head !== '' && bodyBytes >= 0;
  const hasNoBody = request.method === 'HEAD' || status === 204 || status === 304;
  const announced = hasNoBody ? 0 : Number(/^content-length: *(\d+)/im.exec(head)?.[1] ?? Infinity);
  // A handler accepts a WebSocket by writing to the socket itself.
  const wasUpgraded = request.headers.upgrade !== undefined && (head === '' ? bodyBytes > 0 : status === 101);
  const isStream = wasUpgraded || (hasOpened && /^content-type: *text\/event-stream/im.test(head));
  return {
    status,
    wasComplete: hasOpened && bodyBytes >= announced,
    wasLeftByReader: isStream && hasCallerLeft(exchange),
  };
}

/** The caller closed or reset the connection. A pipe from a broken upstream passes a like error, but through the response. */
function hasCallerLeft({ response, socket }: Exchange): boolean {
  return socket.readableEnded || (socket.errored?.syscall !== undefined && socket.errored !== response.errored);
}
