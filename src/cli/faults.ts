/** Asking again would not help. */
export class WrongArguments extends Error {}

/** The backend gave no usable reply. */
export class NoReply extends Error {
  constructor(
    message: string,
    readonly status?: number,
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }
}
