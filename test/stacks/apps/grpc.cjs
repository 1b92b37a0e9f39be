// A call's message is its variant. One that is named after a gRPC status answers with that.
const grpc = require('@grpc/grpc-js');
const { OpenFeature } = require('@openfeature/server-sdk');
const { Buffer } = require('node:buffer');

const method = (path, responseStream) => ({
  path,
  responseStream,
  requestDeserialize: String,
  responseSerialize: Buffer.from,
});

import('./flags.mjs').then(({ provider, behave }) => {
  OpenFeature.setProvider(provider);
  async function answer(variant) {
    await behave(variant);
    if (variant in grpc.status) throw { code: grpc.status[variant] };
    if (variant === 'details') throw { details: 'an error with no name and no code' };
    return 'ok';
  }
  const server = new grpc.Server();
  server.addService(
    { price: method('/shop.Shop/Price', false), prices: method('/shop.Shop/Prices', true) },
    {
      price: ({ request }, done) => answer(request).then((reply) => done(null, reply), done),
      prices: (call) =>
        answer(call.request).then(
          () => call.end(),
          (error) => call.emit('error', error),
        ),
    },
  );
  server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_error, port) =>
    console.log(`http://127.0.0.1:${port}`),
  );
});
