import { h } from '../core/dom.js';

/**
 * A column is {title, cell, class}. On a phone each row becomes a block, in which a column's title stands before its
 * cell, unless the table is `compact`.
 */
export function table(columns, items, { compact } = {}) {
	return h('table', { class: compact ? 'compact' : 'stacking' },
		h('thead', h('tr', columns.map((column) => h('th', { scope: 'col', class: column.class }, column.title)))),
		h('tbody', items.map((item) => h('tr',
			columns.map((column) => h('td', { 'class': column.class, 'data-title': column.class !== 'corner' && column.title }, h('div', column.cell(item))))))));
}

/** The link of a row. A click anywhere in its cell follows it. */
export function rowLink(address, text) {
	return h('a.row-link', { href: address }, text);
}
