// On a phone the sidebar covers the page, and Streamlit closes it only after its own navigation.
if (!window.lifetestClosesSidebar) {
  window.lifetestClosesSidebar = true;
  document.addEventListener("click", (event) => {
    const link = event.target.closest?.('[data-testid="stSidebar"] [data-testid="stPageLink-NavLink"]');
    if (link && window.matchMedia("(max-width: 767px)").matches) {
      document.querySelector('[data-testid="stSidebarCollapseButton"] button')?.click();
    }
  });
}
