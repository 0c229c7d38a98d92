// Filling the screen. Where the Fullscreen API is missing or refuses, the class alone does it.

/**
 * @param {HTMLElement} root
 * @param {HTMLButtonElement} button
 * @param {() => void} changed
 * @param {AbortSignal} signal Removes the listeners on the document.
 */
export function offerFullScreen(root, button, changed, signal) {
  const isFull = () => root.classList.contains("lab-full");

  /** @param {boolean} full */
  const mark = (full) => {
    if (full === isFull()) return;
    root.classList.toggle("lab-full", full);
    button.textContent = full ? "Exit full screen" : "Full screen";
    changed();
  };

  const leave = () => {
    if (document.fullscreenElement === root) document.exitFullscreen();
    mark(false);
  };

  button.addEventListener("click", () => {
    if (isFull()) return leave();
    mark(true);
    root.requestFullscreen?.().catch(() => {});
  });
  root.addEventListener("fullscreenchange", () => mark(document.fullscreenElement === root));
  document.addEventListener("keydown", (event) => event.key === "Escape" && isFull() && leave(), {
    capture: true,
    signal,
  });
}
