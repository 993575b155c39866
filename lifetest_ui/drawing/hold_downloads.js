// Streamlit sends typed text when its box loses the focus, and a download that is asked for at that moment would be
// made without it. So such a click waits until the page has been drawn again.
if (!window.lifetestHoldsDownloads) {
  window.lifetestHoldsDownloads = true;
  const QUIET_MS = 250, LONGEST_MS = 15000, BUTTON = '[class*="st-key-report-file"] button';
  const typing = () => document.activeElement.matches("input, textarea");
  const busy = () => document.querySelector('[data-testid="stApp"]').dataset.testScriptState !== "notRunning";
  const buttonToHold = (event) => event.isTrusted && (typing() || busy()) && event.target.closest(BUTTON);
  let timer;

  // The box keeps the focus until the button is up, or the page would move under the pointer.
  document.addEventListener("mousedown", (event) => buttonToHold(event) && event.preventDefault(), true);
  document.addEventListener("click", (event) => {
    const button = buttonToHold(event);
    if (!button) return;
    event.preventDefault();
    event.stopPropagation();
    document.activeElement.blur();
    const label = button.textContent, start = performance.now();
    const current = () => [...document.querySelectorAll(BUTTON)].find((other) => other.textContent === label);
    let lastBusy = start;
    document.body.classList.add("holds-a-download");
    clearInterval(timer);
    timer = setInterval(() => {
      const now = performance.now();
      if (busy()) lastBusy = now;
      if (QUIET_MS > now - lastBusy && LONGEST_MS > now - start) return;
      clearInterval(timer);
      document.body.classList.remove("holds-a-download");
      current()?.click();
    }, 25);
  }, true);
}
