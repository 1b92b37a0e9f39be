import { OpenFeature } from '@openfeature/server-sdk';
import { TelemetryHook } from 'openfeature-otel-hooks';

OpenFeature.addHooks(new TelemetryHook({ requests: true }));
