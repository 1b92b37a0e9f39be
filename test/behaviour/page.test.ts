// The page's flags last as long as the process, so this file is one story.
import * as server from '@openfeature/server-sdk';
import * as web from '@openfeature/web-sdk';
import { FlagLogRecordProcessor, getRequestFlags, TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, ON, repeat } from '../support/flags.js';
import { inSpan, startTelemetry } from '../support/telemetry.js';

test('outside a span, the web SDK’s flags are the page’s, and a server’s are nobody’s', async () => {
  const { logs, providers } = startTelemetry({ logProcessors: [new FlagLogRecordProcessor()] });
  const hooks = [new TelemetryHook({ captureValue: 'always' })];
  await clientOf({ private: ON }, hooks, server).getBooleanValue('private', false);
  expect(getRequestFlags()).toEqual({});

  const client = clientOf((_context, key) => (key === 'theme' ? { value: { dark: true } } : ON), hooks, web);
  client.getObjectValue('theme', {});
  await server.OpenFeature.getClient().getBooleanValue('private', false);
  await inSpan('click', () => {
    client.getBooleanValue('clicked', false);
    expect(getRequestFlags()).toEqual({ clicked: 'on' });
  });
  providers.loggerProvider.getLogger('app').emit({ severityNumber: 17 });
  expect(logs[0].attributes).toEqual({ 'flag.evaluation.theme': '{"dark":true}' });

  await repeat(100, (id) => client.getBooleanValue(`flag-${id}`, false));
  expect(Object.keys(getRequestFlags())).toHaveLength(32);
});
