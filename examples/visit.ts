/** One simulated user: asks for a number, and is likelier to subscribe if the answer came from the fast algorithm. */
export async function visit(service: string, user: number): Promise<void> {
  const response = await fetch(`${service}/fibonacci?n=30&user=user-${user}`);
  if (!response.ok) throw new Error(`the service answered ${response.status}`);
  const { algorithm } = (await response.json()) as { algorithm: string };
  if (user % (algorithm === 'recursive' ? 10 : 3) === 0) {
    await (await fetch(`${service}/subscribe?user=user-${user}`, { method: 'POST' })).arrayBuffer();
  }
}
