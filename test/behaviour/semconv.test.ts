import { describe, expect, test } from 'vitest';
import { clientOf, everyHook } from '../support/flags.js';
import { ERROR, startTelemetry, SUCCESS } from '../support/telemetry.js';

async function evaluate(options, flag) {
  const telemetry = startTelemetry();
  const client = clientOf({ flag }, everyHook({ excludeExceptions: true, ...options }));
  const request = await telemetry.request(() => client.getStringValue('flag', 'fallback', { targetingKey: 'u-1' }));
  return { ...telemetry, request, event: request.events[0], log: telemetry.logs[0] };
}

const VALUE = 'feature_flag.result.value';
// Spelled out here, so that the table in the source has something independent to agree with.
const VERSIONS = `
1.29 feature_flag.provider_name feature_flag.variant        feature_flag.evaluation.reason feature_flag.evaluation.error.message body
1.32 feature_flag.provider_name feature_flag.result.variant feature_flag.result.reason     feature_flag.evaluation.error.message body
1.33 feature_flag.provider.name feature_flag.result.variant feature_flag.result.reason     error.message                         body
1.34 feature_flag.provider.name feature_flag.result.variant feature_flag.result.reason     error.message                         attribute
1.40 feature_flag.provider.name feature_flag.result.variant feature_flag.result.reason     feature_flag.error.message            attribute`
  .trim()
  .split('\n')
  .map((row) => row.split(/ +/));

describe.each(VERSIONS)('semconv %s', (semconv, provider, variant, reason, message, valueIn) => {
  const flag = { 'feature_flag.key': 'flag', [provider]: 'test' };
  const ids = { 'feature_flag.context.id': 'u-1', 'feature_flag.set.id': 's', 'feature_flag.version': '1' };
  const flagMetadata = { flagSetId: 's', version: 1 };

  test('a result with a variant', async () => {
    const { event, log, spans, request, series } = await evaluate(
      { semconv },
      { value: 'red', variant: 'r', reason: 'SPLIT', flagMetadata },
    );
    const labels = { ...flag, [variant]: 'r', [reason]: 'split' };
    const expected = { ...labels, ...ids, ...(valueIn === 'attribute' && { [VALUE]: 'red' }) };
    expect(event.attributes).toEqual(expected);
    expect(log.attributes).toEqual(expected);
    expect(spans[0].attributes).toEqual(expected);
    expect(event.name).toBe('feature_flag.evaluation');
    expect(log.body).toEqual(valueIn === 'body' ? undefined : 'flag: r');
    expect(request.attributes['flag.evaluation.flag']).toBe('r');
    expect((await series(SUCCESS))[0].labels).toEqual(labels);
  });

  test('a failure, which has no variant', async () => {
    const { event, log, spans, series } = await evaluate(
      { semconv },
      { errorCode: 'PARSE_ERROR', errorMessage: 'bad', flagMetadata },
    );
    const expected = { ...flag, ...ids, [reason]: 'error', 'error.type': 'parse_error', [message]: 'bad' };
    expect(event.attributes).toEqual({ ...expected, [VALUE]: 'fallback' });
    expect(log.attributes).toEqual(valueIn === 'body' ? expected : event.attributes);
    expect(log.body).toEqual(valueIn === 'body' ? { value: 'fallback' } : 'flag: parse_error');
    expect(spans[0].status.message).toBe('bad');
    expect((await series(ERROR))[0].labels).toEqual({ ...flag, 'error.type': 'parse_error' });
  });

  test.each([provider, 'feature_flag.provider.name'])('excluding %s drops the provider', async (name) => {
    const { everything } = await evaluate({ semconv, excludeAttributes: [name, VALUE] }, { value: 'hunter2' });
    expect(await everything()).not.toMatch(/"test"|hunter2/);
  });
});

describe('semconv 1.16', () => {
  test.each([
    [{ value: 'red', variant: 'r' }, 'r'],
    [{ value: 7 }, '7'],
    [{ value: { a: 1 } }, expect.stringMatching(/^#\w{4}$/)],
    [{ errorCode: 'PARSE_ERROR', errorMessage: 'bad' }, 'fallback'],
  ])('%j has the variant %s, and only two more attributes', async (flag, variant) => {
    const { event, log } = await evaluate({ semconv: '1.16' }, flag);
    const expected = {
      'feature_flag.key': 'flag',
      'feature_flag.provider_name': 'test',
      'feature_flag.variant': variant,
    };
    expect(event.name).toBe('feature_flag');
    expect(event.attributes).toEqual(expected);
    expect(log.eventName).toBe('feature_flag');
    expect(log.attributes).toEqual(expected);
  });

  test.each([VALUE, 'feature_flag.result.variant', 'feature_flag.variant'])(
    'excluding %s keeps the value from standing in',
    async (name) => {
      const { everything } = await evaluate({ semconv: '1.16', excludeAttributes: [name] }, { value: 'hunter2' });
      expect(await everything()).not.toContain('hunter2');
    },
  );
});
