const { ApolloServer } = require('@apollo/server');
const { startStandaloneServer } = require('@apollo/server/standalone');
const { OpenFeature } = require('@openfeature/server-sdk');

import('./flags.mjs').then(async ({ provider, behave }) => {
  OpenFeature.setProvider(provider);
  const price = (_parent, { variant }) => behave(variant).then(() => 1);
  const server = new ApolloServer({
    typeDefs: 'type Query { price(variant: String): Int }',
    resolvers: { Query: { price } },
  });
  console.log((await startStandaloneServer(server, { listen: { host: '127.0.0.1', port: 0 } })).url);
});
