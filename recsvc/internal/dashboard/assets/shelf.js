// @ts-check
// A line of cards that scrolls sideways.

import { html } from "./dom.js";

/**
 * The Tab key stops at one card of a shelf, and the arrows, Home and End move among the cards.
 * @param {string} id
 * @param {string} label
 * @param {HTMLElement[]} cards mark their stops for the Tab key with data-stop, the main one first
 */
export function shelf(id, label, cards) {
  const stopsOf = (/** @type {HTMLElement} */ card) => [...card.querySelectorAll("button")].filter((button) => "stop" in button.dataset);

  /** @param {HTMLElement} current */
  function admitTab(current) {
    for (const card of cards) {
      for (const stop of stopsOf(card)) stop.tabIndex = card === current ? 0 : -1;
    }
  }

  for (const [i, card] of cards.entries()) {
    card.addEventListener("focusin", () => admitTab(card));
    stopsOf(card)[0].addEventListener("keydown", (event) => {
      const target = { ArrowLeft: cards[i - 1], ArrowRight: cards[i + 1], Home: cards[0], End: cards.at(-1) }[event.key];
      if (!target || event.altKey || event.metaKey) return;
      event.preventDefault();
      stopsOf(target)[0].focus({ preventScroll: true });
      target.scrollIntoView({ block: "nearest", inline: "nearest" });
    });
  }
  admitTab(cards[0]);

  const list = html("ol", { id, class: "cards", "aria-label": label }, ...cards);
  return html("div", { class: "shelf" }, list, ...scrollButtons(list));
}

/**
 * These are for a mouse, so the Tab key passes them by. Each shows only while there is more on its side.
 * @param {HTMLElement} list
 */
function scrollButtons(list) {
  /** @type {(name: string, symbol: string, direction: number) => HTMLElement} */
  const button = (name, symbol, direction) => html("button", {
    id: `${list.id}-${name}`, class: name, type: "button", tabindex: -1, hidden: true, "aria-label": `Scroll ${name}`,
    click: () => list.scrollBy({ left: direction * list.clientWidth * 0.8, behavior: "smooth" }),
  }, symbol);
  const back = button("back", "‹", -1);
  const forward = button("forward", "›", 1);

  function update() {
    back.hidden = list.scrollLeft < 1;
    forward.hidden = list.scrollLeft + list.clientWidth > list.scrollWidth - 1;
  }
  list.addEventListener("scroll", update);
  new ResizeObserver(update).observe(list);
  return [back, forward];
}

/**
 * Leaves each shelf scrolled as it was before it was drawn again, so that the card with the focus stays in view.
 * @param {() => Promise<unknown>} redraw
 */
export async function keepingScroll(redraw) {
  const before = [...document.querySelectorAll(".shelf .cards")].map(({ id, scrollLeft }) => ({ id, scrollLeft }));
  await redraw();
  for (const { id, scrollLeft } of before) document.getElementById(id)?.scrollTo({ left: scrollLeft });
}
