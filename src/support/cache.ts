const MAX_NODES = 30_000;

interface Node<T> {
  value?: T;
  next?: Map<unknown, Node<T>>;
}

/** Finds what was made for a list of keys, without joining them into a string. It is emptied when full. */
export class Cache<T> {
  private root: Node<T> = {};
  private size = 0;

  get(keys: unknown[], create: () => T): T {
    if (this.size > MAX_NODES) [this.root, this.size] = [{}, 0];
    let node = this.root;
    for (const key of keys) node = node.next?.get(key) ?? this.grow(node, key);
    return (node.value ??= create());
  }

  private grow(parent: Node<T>, key: unknown): Node<T> {
    const node: Node<T> = { value: undefined, next: undefined };
    (parent.next ??= new Map()).set(key, node);
    this.size++;
    return node;
  }
}
