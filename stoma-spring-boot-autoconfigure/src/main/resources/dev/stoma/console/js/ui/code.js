// YAML to read, with a little colour.

import { h } from '../core/dom.js';

// A quoted string, which hides the others; a comment; a key.
const TOKEN = /("[^"]*"|'[^']*')|((?<=^|\s)#.*)|((?<=^|[\s{,])[\w.-]+(?=:(?:\s|$)))/g;

export function highlighted(line) {
	return line.split(TOKEN).map((text, index) => text ? [text, text, h('span.comment', text), h('span.yaml-key', text)][index % 4] : null);
}

export function codeBlock(text) {
	return h('pre.code', text.trimEnd().split('\n').map((line) => [highlighted(line), '\n']));
}
