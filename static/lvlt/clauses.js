// Links each § of our own texts to its clause. It only splits text nodes, and so parses no markup.
{
  const { address, numbers } = document.currentScript.dataset;
  const known = new Set(numbers.split(" "));
  const CITATION = /(§\s?\d+(?:\.\d+)*)/;
  // What is pressed or typed in, and then what people wrote: comments, mail, names and facts.
  const LEFT_ALONE = `a, button, label, summary, select, textarea, script, style, svg, .map, .unlinked,
    .as-typed, .typed, .message, h1, dd`;

  const linked = (text) => {
    const number = text.slice(1).trim();
    if (!text.startsWith("§") || !known.has(number)) return text;
    const link = { href: `${address}#clause-${number}`, className: "cited", textContent: text };
    return Object.assign(document.createElement("a"), link);
  };

  const linkWithin = (root) => {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    const citing = [];
    while (walker.nextNode()) {
      const node = walker.currentNode;
      if (node.data.includes("§") && !node.parentElement.closest(LEFT_ALONE)) citing.push(node);
    }
    for (const node of citing) {
      const words = document.createElement("span"); // one box, also in a row of flexible ones
      words.className = "unlinked";
      words.append(...node.data.split(CITATION).map(linked));
      node.replaceWith(words);
    }
  };

  const main = document.querySelector("main");
  linkWithin(main);
  for (const live of main.querySelectorAll("[aria-live]")) {
    new MutationObserver(() => linkWithin(live)).observe(live, { childList: true });
  }
}
