// Splits Bilibili's two formats into pieces, each with its comment's text if it has one.
// Joining the pieces that stay gives the same body, less those comments.
"use strict";

// Content scripts cannot import. intercept.js takes this and deletes it before the page runs.
globalThis.backchannelFormats = (() => {
  const POSITIONED = 7;
  const SCRIPT_MODES = [8, 9];
  const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
  const COMMENT = /(<d\s(?:[^<>"']|"[^"]*"|'[^']*')*(?<!\/)>(?:[^<]|<!\[CDATA\[[^]*?\]\]>)*<\/d>)/;
  const START_TAG = /^<d\s(?:[^<>"']|"[^"]*"|'[^']*')*>/;
  // Field numbers: a segment's comments, and a comment's mode and text.
  const [ELEMS, MODE, CONTENT] = [1, 3, 7];
  const decoder = new TextDecoder();

  function shownText(content, mode) {
    if (SCRIPT_MODES.includes(mode)) return "";
    if (mode !== POSITIONED) return content;
    try {
      return String(JSON.parse(content)[4] ?? "").replaceAll("/n", " ");
    } catch {
      return content;
    }
  }

  function unescapeXml(text) {
    return text.replace(/<!\[CDATA\[([^]*?)\]\]>|&(#x?)?(\w+);/g, (whole, literal, numeric, name) => {
      if (literal !== undefined) return literal;
      if (!numeric) return Object.hasOwn(ENTITIES, name) ? ENTITIES[name] : whole;
      const code = parseInt(name, numeric === "#x" ? 16 : 10);
      return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
    });
  }

  const modeOf = (p) => Number(p?.split(",")[1]);

  function xmlPieces(xml) {
    return xml.split(COMMENT).map((body, index) => {
      if (index % 2 === 0) return { body };
      const [tag] = START_TAG.exec(body);
      const content = unescapeXml(body.slice(tag.length, -"</d>".length));
      return { body, text: shownText(content, modeOf(/\sp\s*=\s*["']([^"']*)/.exec(tag)?.[1])) };
    });
  }

  function documentPieces(document) {
    return Array.from(document.querySelectorAll("d"), (body) => ({
      body,
      text: shownText(body.textContent, modeOf(body.getAttribute("p"))),
    }));
  }

  // Walks protobuf's wire format with no schema, so that fields we do not know pass through untouched.
  function* fields(bytes) {
    let at = 0;
    const take = (count) => {
      if (at + count > bytes.length) throw new RangeError("The segment is cut short.");
      return bytes.subarray(at, (at += count));
    };
    const varint = () => {
      for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
        const [byte] = take(1);
        value += (byte & 127) * scale;
        if (byte < 128) return value;
      }
      throw new RangeError("The segment is not protobuf.");
    };
    const readers = { 0: varint, 1: () => take(8), 2: () => take(varint()), 5: () => take(4) };
    while (at < bytes.length) {
      const start = at;
      const key = varint();
      if (!readers[key % 8]) throw new RangeError("The segment is not protobuf.");
      const value = readers[key % 8]();
      yield { number: Math.floor(key / 8), value, body: bytes.subarray(start, at) };
    }
  }

  function segmentPieces(bytes) {
    return Array.from(fields(bytes), ({ number, value, body }) => {
      if (number !== ELEMS) return { body };
      const comment = new Map(Array.from(fields(value), (field) => [field.number, field.value]));
      return { body, text: shownText(decoder.decode(comment.get(CONTENT)), comment.get(MODE)) };
    });
  }

  return { xmlPieces, documentPieces, segmentPieces };
})();
