// The fast path for metrics. The SDK sorts and stringifies the labels on every `add`, which costs more than all else
// in an evaluation. So each series is looked up once, counts in a plain number, and hands the sum to the real counter
// when a reader collects. Observable counters would be simpler, but give wrong sums under a View that drops labels.
import type { Attributes, Counter, Meter } from '@opentelemetry/api';

const MAX_OPEN_SERIES = 10_000;
const MAX_MEMO_NODES = 30_000;

/** Holds one meter's counts back until they are collected. */
export class Tally {
  private readonly open: Series[] = [];

  constructor(meter: Meter) {
    // The SDK runs observable callbacks before it reads any instrument. This one observes nothing, so it is never exported.
    meter.createObservableGauge('feature_flag.evaluation.flush').addCallback(() => this.flush());
  }

  hold(series: Series): void {
    if (this.open.length >= MAX_OPEN_SERIES) this.flush();
    this.open.push(series);
  }

  private flush(): void {
    while (this.open.length > 0) this.open.pop()?.flush();
  }
}

/** One counter with one set of labels. */
export class Series {
  private held = 0;
  private isOpen = false;

  constructor(
    private readonly tally: Tally,
    private readonly counter: Counter,
    private readonly labels: Attributes,
  ) {}

  add(amount: number): void {
    if (this.isOpen) {
      this.held += amount;
      return;
    }
    // The first count after a collection goes straight through, because the SDK takes the series' start time from it.
    this.counter.add(amount, this.labels);
    this.tally.hold(this);
    this.isOpen = true;
  }

  flush(): void {
    const { held } = this;
    this.held = 0;
    this.isOpen = false;
    if (held !== 0) this.counter.add(held, this.labels);
  }
}

/** Finds what was made for a sequence of label values, without joining them into a string. It is emptied when full. */
export class Memo<T> {
  size = 0;
  private root = new MemoNode<T>(this);

  start(): MemoNode<T> {
    if (this.size > MAX_MEMO_NODES) [this.root, this.size] = [new MemoNode(this), 0];
    return this.root;
  }
}

export class MemoNode<T> {
  value: T | undefined;
  // Most labels only ever take one value after a given flag, and a comparison is cheaper than a Map.
  private firstKey: unknown;
  private first: MemoNode<T> | undefined;
  private others: Map<unknown, MemoNode<T>> | undefined;

  constructor(private readonly memo: Memo<T>) {}

  at(key: unknown): MemoNode<T> {
    return (key === this.firstKey ? this.first : this.others?.get(key)) ?? this.grow(key);
  }

  private grow(key: unknown): MemoNode<T> {
    const node = new MemoNode(this.memo);
    this.memo.size++;
    if (this.first) (this.others ??= new Map()).set(key, node);
    else [this.firstKey, this.first] = [key, node];
    return node;
  }
}
