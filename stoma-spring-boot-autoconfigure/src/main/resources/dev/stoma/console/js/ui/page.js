// The parts that every view is laid out with.

import { h } from '../core/dom.js';
import { dateTime, relative } from '../core/format.js';

/** `parent` is [label, address]. */
export function pageHeader({ parent, title, badges, about, actions }) {
	return h('header.page-header',
		h('div.page-title',
			parent && h('a.parent', { href: parent[1] }, parent[0]),
			h('div.row', h('h1', { tabindex: -1 }, title), badges),
			about && h('p.muted', about)),
		actions && h('div.row', actions));
}

export function card(title, body, aside) {
	return h('section.card', title && h('header', h('h2', title), aside), body);
}

export function columns(main, side) {
	return h('div.columns', h('div.stack', main), h('div.stack', side));
}

/** Pairs of [name, value]. A pair with no value is left out. */
export function facts(pairs) {
	return h('dl.facts', pairs.filter(([, value]) => value).map(([name, value]) => [h('dt', name), h('dd', value)]));
}

export function timeAgo(time) {
	return h('time', { datetime: time, title: dateTime(time) }, relative(time));
}
