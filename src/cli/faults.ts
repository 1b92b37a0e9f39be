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

  /** Whether the backend is there, and another query may well be answered. */
  get isAboutQuery(): boolean {
    return this.status !== undefined && this.status !== 429 && this.status !== 502;
  }
}
