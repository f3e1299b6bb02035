// Keep each embedded explorer in the site's light or dark theme.
for (const frame of document.querySelectorAll("iframe.explorer")) {
  const follow = () => {
    const root = frame.contentDocument?.documentElement;
    if (root) root.dataset.theme = document.body.dataset.mdColorScheme === "slate" ? "dark" : "light";
  };
  frame.addEventListener("load", follow);
  new MutationObserver(follow).observe(document.body, { attributes: true });
  follow();
}
