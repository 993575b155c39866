// On a phone the sidebar covers the page, and Streamlit closes it only after its own navigation.
if (!window.lifetestClosesSidebar) {
  window.lifetestClosesSidebar = true;
  document.addEventListener("click", (event) => {
    // By now the link may have been redrawn, so its parents are taken from the event.
    const passed = (id) => event.composedPath().some((element) => element.dataset?.testid === id);
    if (passed("stPageLink-NavLink") && passed("stSidebar") && window.matchMedia("(max-width: 767px)").matches) {
      document.querySelector('[data-testid="stSidebarCollapseButton"] button')?.click();
    }
  });
}
