// Which tabs have the page open. Each holds a Web Lock, which the browser releases when it closes.
// Without HTTPS, or in a sandbox, there are no locks, and every other tab counts as closed.

const LOCK_PREFIX = "pfl:tab:";

export function markTabOpen(tab: string) {
  const holdForever = () => new Promise<never>(() => {});
  navigator.locks?.request(LOCK_PREFIX + tab, { mode: "shared" }, holdForever).catch(() => {});
}

export async function listOpenTabs(): Promise<string[]> {
  const locks = await navigator.locks?.query().catch(() => undefined);
  const names = (locks?.held ?? []).map(({ name }) => name ?? "");
  return names.flatMap((name) =>
    name.startsWith(LOCK_PREFIX) ? name.slice(LOCK_PREFIX.length) : [],
  );
}
