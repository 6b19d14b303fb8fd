// The viewer as an element of an ordinary page. Its children show only where this does not run.

class TreesElement extends HTMLElement {
  connectedCallback() {
    if (this.viewer) return;
    const text = atob(this.dataset.packed);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    new Viewer(this, Number(this.dataset.step)).load(bytes);
  }
}

if (!customElements.get("pslib-trees")) customElements.define("pslib-trees", TreesElement);
