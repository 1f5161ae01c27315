// The address bar. The view goes after the `#`, which no host is sent. The tab's draft goes in its history.

/** Browsers refuse a page that changes its address many times a second. */
const INTERVAL_MILLISECONDS = 500;
let [writtenAt, written] = [-Infinity, location.hash];

/** @returns {{text: string, isReload: boolean, draft: string | undefined}} */
export function readAddress() {
  return {
    text: `${location.search.slice(1)}&${location.hash.slice(1)}`,
    isReload: history.state !== null,
    draft: history.state?.draft ?? undefined,
  };
}

/** @param {any} status @param {import("./database.js").Database} database @param {boolean} isUrgent */
export function writeAddress({ address, world, save, draft }, database, isUrgent) {
  // Another link has been entered, and the page is about to load that.
  if (location.hash !== written) return;
  const file = save ?? world;
  if (database.keyOf(file) !== file) {
    address = address.replace(/^world=[^&]*/, () => `world=${encodeURIComponent(database.keyOf(file))}`);
  }
  draft &&= database.keyOf(draft);
  const isNewDraft = history.state?.draft !== draft;
  const isDue = isUrgent || performance.now() - writtenAt > INTERVAL_MILLISECONDS;
  if (isNewDraft || (isDue && location.hash !== `#${address}`)) {
    history.replaceState({ draft }, "", `${location.pathname}#${address}`);
    [writtenAt, written] = [performance.now(), location.hash];
  }
}
