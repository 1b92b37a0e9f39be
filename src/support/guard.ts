import type { Logger } from '@openfeature/core';

/** The part of a logger that faults go to. OpenFeature's loggers and OpenTelemetry's `diag` both fit. */
export type FaultLogger = Pick<Logger, 'warn' | 'debug'>;

/** A fault whose message tells the user what to do, and so belongs in the log line itself. */
export class Misuse extends TypeError {}

/** Keeps the faults of callbacks, providers and the OpenTelemetry SDK away from the application. */
export class Guard {
  private readonly warned = new Set<string>();

  constructor(
    private readonly owner: string,
    readonly logger?: FaultLogger,
  ) {}

  /** Returns the step's result, or `undefined` if it throws. */
  attempt<T>(what: string, fallbackLogger: FaultLogger, step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.report(what, fallbackLogger, error);
      return undefined;
    }
  }

  /** Calls a user's callback and checks its result with `accept`. Returns `undefined` if either fails. */
  runCallback<T>(
    name: string,
    fallbackLogger: FaultLogger,
    callback: () => unknown,
    accept: (result: unknown) => T,
  ): T | undefined {
    return this.attempt(name, fallbackLogger, () => {
      const result = callback();
      if (silenceIfPromise(result)) throw new TypeError('it returned a promise, but must be synchronous');
      return accept(result);
    });
  }

  /** Logs a fault: the first of its kind at warn, later ones at debug. */
  report(what: string, fallbackLogger: FaultLogger, error: unknown): void {
    const message = error instanceof Misuse ? `${what} failed: ${error.message}` : `${what} failed`;
    const level = this.warned.has(message) ? 'debug' : 'warn';
    this.warned.add(message);
    this.log(level, fallbackLogger, message, error);
  }

  /** Logs each message once. */
  warn(message: string, fallbackLogger: FaultLogger): void {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    this.log('warn', fallbackLogger, message);
  }

  private log(level: keyof FaultLogger, fallbackLogger: FaultLogger, message: string, ...details: unknown[]): void {
    try {
      silenceIfPromise((this.logger ?? fallbackLogger)[level](`${this.owner}: ${message}`, ...details));
    } catch {
      // A broken logger leaves nowhere to report to.
    }
  }
}

/** An unhandled rejection would end a Node process. */
function silenceIfPromise(value: unknown): boolean {
  if (typeof (value as PromiseLike<unknown> | undefined)?.then !== 'function') return false;
  Promise.resolve(value).catch(() => undefined);
  return true;
}
