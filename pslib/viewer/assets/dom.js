// Small helpers for the page. Every word goes in as a text node, so users' names stay text.

function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

// Give a list its rows a batch at a time, as its end comes into view.
function fillOnScroll(list, items, rowOf, batch = 20) {
  const addBatch = () => {
    const first = list.childElementCount;
    list.append(...items.slice(first, first + batch).map(rowOf));
    watcher.disconnect();
    if (list.childElementCount < items.length) watcher.observe(list.lastElementChild);
  };
  const watcher = new IntersectionObserver((news) => news.at(-1).isIntersecting && addBatch());
  addBatch();
  return list;
}

const WHOLE = new Intl.NumberFormat("en");
const FRACTIONAL = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });

const figure = (number) => (Math.abs(number) >= 1e5 ? WHOLE : FRACTIONAL).format(number + 0);
const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
const clamp = (number, least, most) => Math.max(least, Math.min(most, number));
