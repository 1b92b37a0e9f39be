/** One simulated user: asks for a number, and is likelier to subscribe if the answer came from the fast algorithm. */
export async function visit(service: string, user: number, path = '/fibonacci', n = 30): Promise<void> {
  // One in eleven is in a hurry.
  const deadline = user % 11 === 5 ? 2 : 1000;
  const response = await fetch(`${service}${path}?n=${n}&deadline=${deadline}&user=user-${user}`);
  const { algorithm } = (await response.json()) as { algorithm?: string };
  if (response.status === 504) return;
  if (!response.ok) throw new Error(`the service answered ${response.status}`);
  if (user % (algorithm === 'recursive' ? 10 : 3) === 0) {
    await (await fetch(`${service}/subscribe?user=user-${user}`, { method: 'POST' })).arrayBuffer();
  }
}
