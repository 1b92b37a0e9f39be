// One file, as each framework serves it from a stream with a known length.
const { serve } = require('@hono/node-server');
const { serveStatic } = require('@hono/node-server/serve-static');
const { OpenFeature } = require('@openfeature/server-sdk');
const fastify = require('fastify');
const { Hono } = require('hono');
const Koa = require('koa');
const { createReadStream, statSync } = require('node:fs');

const FILE = 'package-lock.json';
const { size } = statSync(FILE);
const announce = ({ port }) => console.log(`http://127.0.0.1:${port}`);

import('./flags.mjs').then(async ({ provider, behave }) => {
  OpenFeature.setProvider(provider);
  const framework = process.argv[2];
  if (framework === 'koa') {
    const app = new Koa().use(async (context) => {
      await behave('good');
      context.body = createReadStream(FILE);
      context.length = size;
    });
    const server = app.listen(0, '127.0.0.1', () => announce(server.address()));
  } else if (framework === 'fastify') {
    const app = fastify().get('/', async (_request, reply) => {
      await behave('good');
      return reply.header('content-length', size).send(createReadStream(FILE));
    });
    console.log(await app.listen({ host: '127.0.0.1', port: 0 }));
  } else {
    const app = new Hono().use((_context, next) => behave('good').then(next)).use(serveStatic({ path: FILE }));
    serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, announce);
  }
});
