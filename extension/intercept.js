// Runs in the page, and holds back each answer that carries comments until the rude ones are cut from it.
// Whatever goes wrong, the player gets the answer as it came.
"use strict";

(() => {
  const { xmlPieces, documentPieces, segmentPieces } = globalThis.backchannelFormats;
  delete globalThis.backchannelFormats;

  // Longer than the worker's own limit: this one is for a worker that has gone.
  const GIVE_UP_MS = 6000;
  const ADDRESSES = {
    xml: /^comment\.bilibili\.com\/.*\d(\.xml)?$|^api\.bilibili\.com\/x\/v1\/dm\/list\.so$/,
    segment: /^api\.bilibili\.com\/x\/v2\/dm\/.*\/seg\.so$/,
  };

  function formatAt(address) {
    try {
      const { hostname, pathname } = new URL(address, document.baseURI);
      return Object.keys(ADDRESSES).find((format) => ADDRESSES[format].test(hostname + pathname));
    } catch {
      return undefined;
    }
  }

  let questions = 0;

  /** The texts to hide. */
  function ask(pieces) {
    const texts = pieces.map((piece) => piece.text).filter(Boolean);
    if (!texts.length) return new Set();
    const id = ++questions;
    return new Promise((resolve) => {
      const finish = (event) => {
        clearTimeout(timer);
        document.removeEventListener(`backchannel-answer-${id}`, finish);
        resolve(new Set(event ? JSON.parse(event.detail) : []));
      };
      const timer = setTimeout(finish, GIVE_UP_MS);
      document.addEventListener(`backchannel-answer-${id}`, finish);
      // Only strings cross safely between the page's world and the extension's.
      document.dispatchEvent(new CustomEvent("backchannel-question", { detail: JSON.stringify({ id, texts }) }));
    });
  }

  const kept = (pieces, hidden) => pieces.filter((piece) => !hidden.has(piece.text)).map((piece) => piece.body);

  async function filteredBlob(blob, format) {
    const pieces = format === "xml" ? xmlPieces(await blob.text()) : segmentPieces(new Uint8Array(await blob.arrayBuffer()));
    const hidden = await ask(pieces);
    return hidden.size ? new Blob(kept(pieces, hidden), { type: blob.type }) : blob;
  }

  const nativeFetch = window.fetch;
  window.fetch = function fetch(resource, ...rest) {
    const answer = nativeFetch.call(this, resource, ...rest);
    const format = formatAt(resource?.url ?? resource);
    return format ? answer.then((response) => filteredResponse(response, format).catch(() => response)) : answer;
  };

  async function filteredResponse(response, format) {
    if (response.status !== 200) return response;
    const body = await filteredBlob(await response.clone().blob(), format);
    const headers = new Headers(response.headers);
    headers.delete("Content-Length");
    const filtered = new Response(body, { headers, statusText: response.statusText });
    for (const name of ["url", "redirected", "type"]) Object.defineProperty(filtered, name, { value: response[name] });
    return filtered;
  }

  // A subclass, because only a constructor can add listeners that run before the page's own.
  window.XMLHttpRequest = class XMLHttpRequest extends window.XMLHttpRequest {
    #format;
    #held; // The closing events, while they wait.
    #filtered;

    constructor() {
      super();
      for (const type of ["readystatechange", "load", "loadend"]) {
        super.addEventListener(type, (event) => this.#hold(event));
      }
    }

    open(method, address, ...rest) {
      // A synchronous request cannot wait for a verdict.
      this.#format = rest.length && !rest[0] ? undefined : formatAt(address);
      this.#held = this.#filtered = undefined;
      super.open(method, address, ...rest);
    }

    abort() {
      const wasHeld = this.#held;
      this.#held = this.#filtered = undefined;
      super.abort();
      if (wasHeld) for (const type of ["abort", "loadend"]) this.dispatchEvent(new ProgressEvent(type));
    }

    get readyState() {
      return this.#held ? this.LOADING : super.readyState;
    }

    get response() {
      return this.#filtered ?? super.response;
    }

    get responseText() {
      return typeof this.#filtered === "string" ? this.#filtered : super.responseText;
    }

    #hold(event) {
      if (!this.#format || !event.isTrusted || super.readyState !== this.DONE || super.status !== 200) return;
      event.stopImmediatePropagation();
      if (!this.#held) this.#release((this.#held = []));
      this.#held.push(event);
    }

    async #release(held) {
      const filtered = await this.#filter().catch(() => undefined);
      // All three events must have come first, and a failure can be quicker than they are.
      await new Promise((resolve) => setTimeout(resolve));
      if (this.#held !== held) return;
      this.#held = undefined;
      this.#filtered = filtered;
      for (const event of held) this.dispatchEvent(new event.constructor(event.type, event));
    }

    async #filter() {
      const body = super.response;
      if (body instanceof Blob) return filteredBlob(body, this.#format);
      if (body instanceof ArrayBuffer) return (await filteredBlob(new Blob([body]), this.#format)).arrayBuffer();
      if (this.#format !== "xml") return undefined;
      const tree = this.responseType === "text" ? null : super.responseXML;
      const nodes = tree ? documentPieces(tree) : [];
      const pieces = typeof body === "string" ? xmlPieces(body) : nodes;
      const hidden = await ask(pieces);
      for (const node of nodes) if (hidden.has(node.text)) node.body.remove();
      return typeof body === "string" ? kept(pieces, hidden).join("") : undefined;
    }
  };
})();
