// Forms that a release has accepted. types.test.ts compiles this file against the built package.
import type { HookContext } from '@openfeature/server-sdk';
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import {
  type BaggageHookOptions,
  type EndedSpan,
  FlagSpanProcessor,
  OpenTelemetryHook,
  TelemetryHook,
  type TelemetryRecord,
  type TrackingOptions,
} from 'openfeature-otel-hooks';

// Since 0.2.0.
export class WithOwnMethod extends TelemetryHook {
  emit(name: string, count: number): string {
    return name.repeat(count);
  }
}
export class WithOwnProperty extends TelemetryHook {
  emit = (name: string): string => name;
}
const status = { code: SpanStatusCode.OK };
new FlagSpanProcessor().onEnd({ attributes: {}, duration: [0, 0], status });
export const keysOf = (options: BaggageHookOptions): readonly string[] => options.keys;

// Since 0.3.0.
export class CallingSuper extends TelemetryHook {
  protected override emit(): void {
    return super.emit();
  }
}
export class OwnHook extends OpenTelemetryHook {
  protected emit(record: TelemetryRecord, { flagKey }: HookContext): string {
    return record.name + flagKey;
  }
}
export const hooks: OpenTelemetryHook[] = [new TelemetryHook(), new OwnHook({ dedupe: true })];
export class OwnProcessor extends FlagSpanProcessor {
  override onEnd(span: EndedSpan): void {
    super.onEnd(span);
  }
}
new FlagSpanProcessor().onEnd({
  name: 'GET',
  kind: SpanKind.SERVER,
  attributes: {},
  status,
  events: [],
  duration: [0, 0],
  instrumentationScope: { name: 'app' },
});
export const nameOf = (span: Parameters<FlagSpanProcessor['onEnd']>[0]): string => span.name;
export const tracking: TrackingOptions = { signals: ['span', 'metrics'] };
