// Streamlit sends pasted text when its box loses the focus, and a click on a page link at that moment races with it:
// the click or the text is lost. So such a click waits until the text has been read.
if (!window.lifetestHoldsLinks) {
  window.lifetestHoldsLinks = true;
  const QUIET_MS = 150, LONGEST_MS = 15000, LINK = 'a[data-testid="stPageLink-NavLink"]';
  const box = () => document.querySelector(".st-key-source-paste textarea");
  const busy = () => document.querySelector('[data-testid="stApp"]').dataset.testScriptState !== "notRunning";
  const linkToHold = (event) =>
    event.isTrusted && !(event.ctrlKey || event.metaKey || event.shiftKey) && box() &&
    (document.activeElement === box() || busy()) && event.target.closest(LINK);

  // The box keeps the focus until the button is up, or the page would move under the pointer.
  document.addEventListener("mousedown", (event) => linkToHold(event) && event.preventDefault(), true);
  document.addEventListener("click", (event) => {
    const link = linkToHold(event);
    if (!link) return;
    event.preventDefault();
    event.stopPropagation();
    box().blur();
    const start = performance.now();
    let lastBusy = start;
    const timer = setInterval(() => {
      const now = performance.now();
      if (busy()) lastBusy = now;
      if (QUIET_MS > now - lastBusy && LONGEST_MS > now - start) return;
      clearInterval(timer);
      [...document.querySelectorAll(LINK)].find((other) => other.href === link.href)?.click();
    }, 25);
  }, true);
}
