import { OpenTelemetryHook } from './open-telemetry-hook.js';

/** A hook that writes to OpenTelemetry through the signals that it gives the base class. */
export abstract class BuiltInHook extends OpenTelemetryHook {
  /** Never called. To get the records, extend `OpenTelemetryHook` itself. */
  protected emit(): void {}
}
