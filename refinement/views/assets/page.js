"use strict";
// The theme follows the reader's system, unless ?theme= or a parent sets data-theme on <html>.
const query = new URLSearchParams(location.search);
if (query.has("theme")) document.documentElement.dataset.theme = query.get("theme");

// In a frame of the same origin, fit the frame to the page. At one width it only grows, so that
// what lies below it does not jump at every step.
if (window.frameElement) {
  document.documentElement.classList.add("framed");
  let width = 0;
  let height = 0;
  new ResizeObserver(() => {
    if (window.frameElement.offsetWidth !== width) height = 0;
    width = window.frameElement.offsetWidth;
    height = Math.max(height, Math.ceil(document.body.getBoundingClientRect().height));
    const border = window.frameElement.offsetHeight - window.frameElement.clientHeight;
    window.frameElement.style.height = `${height + border}px`;
  }).observe(document.body);
}
