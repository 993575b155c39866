// Streamlit sends typed text when its box loses the focus, and a click at that moment races with it: the click or the
// text is lost, or a file is made without the text. So such a click waits until the page has been drawn again.
if (!window.lifetestHoldsClicks) {
  window.lifetestHoldsClicks = true;
  const QUIET_MS = 200, UNANSWERED_MS = 3000, LONGEST_MS = 15000;
  const RACES = [
    {box: ".st-key-source-paste textarea", control: 'a[data-testid="stPageLink-NavLink"]'},
    {box: "input, textarea", control: '[class*="st-key-report-file"] button'},
  ];
  const busy = () => document.querySelector('[data-testid="stApp"]').dataset.testScriptState !== "notRunning";
  const isPlain = (event) => event.isTrusted && !(event.ctrlKey || event.metaKey || event.shiftKey);
  const raceOf = (event) => isPlain(event) && RACES.find(({box, control}) =>
    event.target.closest(control) && (document.activeElement.matches(box) || (busy() && document.querySelector(box))));
  let timer, typedIn;

  document.addEventListener("input", (event) => { typedIn = event.target; }, true);
  // The box keeps the focus until the button is up, or the page would move under the pointer.
  document.addEventListener("mousedown", (event) => raceOf(event) && event.preventDefault(), true);
  document.addEventListener("click", (event) => {
    const race = raceOf(event);
    if (!race) return;
    event.preventDefault();
    event.stopPropagation();
    const label = event.target.closest(race.control).textContent, start = performance.now();
    // A busy server can take a while to begin the run that new text asks for.
    let waitUntil = start + (typedIn === document.activeElement ? UNANSWERED_MS : QUIET_MS);
    typedIn = null;
    document.activeElement.blur();
    document.body.classList.add("holds-a-click");
    clearInterval(timer);
    timer = setInterval(() => {
      const now = performance.now();
      if (busy()) waitUntil = now + QUIET_MS;
      if (waitUntil > now && LONGEST_MS > now - start) return;
      clearInterval(timer);
      document.body.classList.remove("holds-a-click");
      [...document.querySelectorAll(race.control)].find((other) => other.textContent === label)?.click();
    }, 25);
  }, true);
}
