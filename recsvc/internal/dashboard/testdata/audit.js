// One function, which the browser tests call in a page with the name of a rule.
async (/** @type {"names" | "scheme" | "contrast" | "overflow"} */ rule) => {
  // Let the page answer a change of size or scheme, and end its transitions.
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  for (const animation of document.getAnimations()) animation.cancel();

  /** @param {string} selector */
  const visible = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
  /** @param {Element} e */
  const describe = (e) => e.cloneNode().outerHTML.slice(0, 100) + e.textContent.trim().slice(0, 30);

  const pixel = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  /**
   * Returns WCAG 2's relative luminance of colours that are painted over each other.
   * @param {string[]} layers
   */
  const luminance = (layers) => {
    for (const layer of ["white", ...layers]) {
      pixel.fillStyle = layer;
      pixel.fillRect(0, 0, 1, 1);
    }
    const [r, g, b] = [...pixel.getImageData(0, 0, 1, 1).data]
      .map((byte) => byte / 255)
      .map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  };
  /** @type {(e: Element | null) => string[]} */
  const behind = (e) => (e ? [...behind(e.parentElement), getComputedStyle(e).backgroundColor] : []);
  /** @param {Element} e */
  const contrast = (e) => {
    const style = getComputedStyle(e);
    const ink = luminance([...behind(e), e instanceof SVGElement ? style.fill : style.color]);
    const paper = luminance(behind(e));
    return (Math.max(ink, paper) + 0.05) / (Math.min(ink, paper) + 0.05);
  };
  /** @param {Element} e */
  const hasText = (e) => [...e.childNodes].some((node) => node instanceof Text && node.data.trim());
  /**
   * A symbol such as a star is a graphic, which needs less than text does.
   * @param {Element} e
   */
  const leastContrast = (e) => (/^\p{So}$/u.test(e.textContent) ? 3 : 4.5);
  /** @param {HTMLElement} e */
  const hasName = (e) =>
    e.labels?.length || e.ariaLabel || e.ariaLabelledByElements?.length || (e.matches("a, button") && e.textContent.trim());

  switch (rule) {
    case "names":
      return visible("a, button, input, select, progress").filter((e) => !hasName(e)).map(describe);
    case "scheme":
      return luminance(behind(document.body)) < 0.2 ? "dark" : "light";
    case "contrast": // Level AA, from which disabled controls are exempt.
      return visible("body *")
        .filter((e) => hasText(e) && !e.closest(":disabled, [aria-disabled=true], svg title, svg desc") && contrast(e) < leastContrast(e))
        .map((e) => `${contrast(e).toFixed(2)} in ${describe(e)}`);
    case "overflow": {
      const { scrollWidth, clientWidth } = document.documentElement;
      if (scrollWidth <= clientWidth) return [];
      const wide = visible("body *").filter((e) => e.getBoundingClientRect().right > clientWidth);
      return [`the page is ${scrollWidth} px wide`, ...wide.map(describe)];
    }
  }
}
