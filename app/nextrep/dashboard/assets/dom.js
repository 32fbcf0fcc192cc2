// Making and updating elements.

export const byId = (id) => document.getElementById(id);

/** An element. Strings among its children become text, never markup. */
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.filter((child) => child || child === 0));
  return made;
}

/** The nodes of HTML from the server, whose templates escape users' text. */
export function parsed(html) {
  return Object.assign(document.createElement("template"), { innerHTML: html }).content;
}

/** Show `text` in `target`, or hide `target` if there is none. */
export function say(target, text) {
  if (target.textContent !== text) target.textContent = text;
  target.hidden = !text;
}

/**
 * Give `parent` the `children`, changing only what differs, so that focus, scrolling, selected
 * text and open menus outlast a refresh. What Plotly drew in a `[data-figure]` is left alone.
 */
export function patch(parent, children) {
  const wanted = [...children].filter(
    (node) => node.nodeType !== Node.TEXT_NODE || node.data.trim(),
  );
  const ids = new Set(wanted.map((node) => node.id));
  for (const node of [...parent.children]) if (node.id && !ids.has(node.id)) node.remove();

  wanted.forEach((fresh, place) => {
    const old = parent.childNodes[place];
    if (old?.nodeName === fresh.nodeName && old.id === fresh.id) {
      update(old, fresh);
    } else {
      // Copied through `update`, which drops the same blank text as a later refresh will.
      const made = parent.insertBefore(fresh.cloneNode(false), old ?? null);
      update(made, fresh);
    }
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function update(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
  } else if (!old.dataset.figure) {
    for (const name of old.getAttributeNames()) {
      if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) {
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    patch(old, fresh.childNodes);
  }
}
