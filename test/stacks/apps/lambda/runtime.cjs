// Stands in for Lambda's runtime: it calls the handler, and the process does nothing more once that has returned.
const context = { functionName: 'shop', awsRequestId: '1', invokedFunctionArn: 'arn:aws:lambda:local:1:function:shop' };
require(`${process.env.LAMBDA_TASK_ROOT}/handler.cjs`)
  .handler({}, context)
  .then(() => process.exit());
