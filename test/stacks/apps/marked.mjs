// Yoga at /graphql and tRPC elsewhere, each with the error handler that the docs give it.
import console from 'node:console';
import { createServer } from 'node:http';
import { OpenFeature } from '@openfeature/server-sdk';
import { initTRPC } from '@trpc/server';
import { createHTTPHandler } from '@trpc/server/adapters/standalone';
import { createSchema, createYoga, maskError } from 'graphql-yoga';
import { provider, read } from './flags.mjs';
import { markFailed } from './recipe.mjs';

OpenFeature.setProvider(provider);

async function price(key, variant) {
  if ((await read(key, variant)) === 'slow') throw new Error('no price');
  return 1;
}

const yoga = createYoga({
  schema: createSchema({
    typeDefs: 'type Query { price(variant: String): Int }',
    resolvers: { Query: { price: (_parent, { variant }) => price('yoga', variant) } },
  }),
  maskedErrors: {
    maskError(...args) {
      markFailed();
      return maskError(...args);
    },
  },
});

const { router, procedure } = initTRPC.create();
const trpc = createHTTPHandler({
  router: router({
    stock: procedure.query(() => 1),
    price: procedure.input(String).query(({ input }) => price('trpc', input)),
  }),
  onError: markFailed,
});

const server = createServer((request, response) => (request.url === '/graphql' ? yoga : trpc)(request, response));
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
