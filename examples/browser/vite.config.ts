import { defineConfig } from 'vite';

// Passing OTLP through the page's own origin spares the receiver a CORS set-up.
export default defineConfig({
  server: { host: '127.0.0.1', proxy: { '/v1': process.env.OTEL_EXPORTER_OTLP_ENDPOINT ?? 'http://127.0.0.1:4318' } },
});
