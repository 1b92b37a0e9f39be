// An app that has only OpenFeature. Its path is the variant, and `failing` answers 500.
const { OpenFeature } = require('@openfeature/server-sdk');
const { createServer } = require('node:http');

const resolveStringEvaluation = async (_key, _default, { variant }) => ({ value: variant, variant });
OpenFeature.setProvider({ metadata: { name: 'test' }, resolveStringEvaluation });

const server = createServer(async ({ url }, response) => {
  const variant = await OpenFeature.getClient().getStringValue('algorithm', '', {
    variant: url.slice(1),
    targetingKey: 'ann-1984',
  });
  response.writeHead(variant === 'failing' ? 500 : 200).end();
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
