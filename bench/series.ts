// What one replica's metrics cost to export and to scrape, beside those of the commit named on the command line.
import { pathToFileURL } from 'node:url';
import { OpenFeature, type Provider } from '@openfeature/server-sdk';
import { SpanStatusCode } from '@opentelemetry/api';
import { PrometheusExporter, PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { ProtobufMetricsSerializer } from '@opentelemetry/otlp-transformer';
import { MeterProvider, type ResourceMetrics } from '@opentelemetry/sdk-metrics';
import { TracerProvider } from '@opentelemetry/sdk-trace';
import * as ours from 'openfeature-otel-hooks';
import { buildRelease } from '../test/support/release.js';
import './sdk.js';

const FLAGS = 100;
const REQUESTS = 6000;
const ROUNDS = 15;
const [commit] = process.argv.slice(2);
if (!commit) throw new Error('Name the commit to compare with.');
const theirs: typeof ours = await import(pathToFileURL(`${buildRelease(commit)}/dist/index.js`).href);

const resolveBooleanEvaluation = async (_key: string, _default: boolean, { variant }: { variant: string }) => ({
  value: true,
  variant,
});
await OpenFeature.setProviderAndWait({ metadata: { name: 'bench' }, resolveBooleanEvaluation } as unknown as Provider);

/** Each request reads every flag, and 2% fail. */
async function measure({ TelemetryHook }: typeof ours, split: number, routes: number): Promise<string> {
  const reader = new PrometheusExporter({ preventServerStart: true });
  const [meterProvider, tracerProvider] = [new MeterProvider({ readers: [reader] }), new TracerProvider()];
  const hook = new TelemetryHook({ requests: true, meterProvider, tracerProvider }, { ...console, warn() {} });
  const client = OpenFeature.getClient().addHooks(hook);
  for (let user = 0; user < REQUESTS; user++) {
    await tracerProvider.getTracer('app').startActiveSpan('GET', async (span) => {
      for (let flag = 0; flag < FLAGS; flag++) {
        const variant = flag < split && Math.random() < 0.5 ? 'on' : 'off';
        await client.getBooleanValue(`flag-${flag}`, false, { targetingKey: `user-${user}`, variant });
      }
      if (Math.random() < 0.02) span.setStatus({ code: SpanStatusCode.ERROR });
      span.setAttribute('http.route', `/route-${user % routes}`).end();
    });
  }

  async function costOf(serialise: (metrics: ResourceMetrics) => { length: number } | undefined): Promise<string> {
    const before = process.cpuUsage();
    let bytes = 0;
    for (let round = 0; round < ROUNDS; round++)
      bytes = serialise((await reader.collect()).resourceMetrics)?.length ?? 0;
    const { user, system } = process.cpuUsage(before);
    return `${((user + system) / ROUNDS / 1000).toFixed(0)} ms and ${(bytes / 1000).toFixed(0)} kB`;
  }
  const scrape = (metrics: ResourceMetrics): string => new PrometheusSerializer().serialize(metrics);
  const series = scrape((await reader.collect()).resourceMetrics).match(/^feature_flag/gm)?.length;
  return `${series} series; a scrape ${await costOf(scrape)}; an export ${await costOf(ProtobufMetricsSerializer.serializeRequest)}`;
}

for (const { split, routes } of [
  { split: 5, routes: 20 },
  { split: 20, routes: 50 },
]) {
  console.log(`${split} split flags on ${routes} routes, now: ${await measure(ours, split, routes)}`);
  console.log(`${split} split flags on ${routes} routes, at ${commit}: ${await measure(theirs, split, routes)}`);
}
