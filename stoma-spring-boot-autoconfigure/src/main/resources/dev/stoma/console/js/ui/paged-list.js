// A list that the gateway searches and pages, so that the browser holds one page however long the list is.

import { get } from '../core/api.js';
import { fill, h, patch } from '../core/dom.js';
import { count, number } from '../core/format.js';
import { rememberQuery } from '../core/router.js';
import { input, select } from './forms.js';
import { icon } from './icons.js';
import { emptyState, errorNotice } from './states.js';
import { table } from './table.js';

const PAGE_SIZE = 50;
const TYPING_PAUSE_MS = 120;

/** `noun` names the API's list, and a filter is {name, label, options}. */
export async function pagedList({ noun, placeholder, filters = [], columns, empty, query, signal }) {
	const search = input('q', { 'type': 'search', 'value': query.q, 'maxlength': 200, 'aria-label': `Search ${noun}s`, placeholder });
	const selects = filters.map(({ name, label, options }) => select(name, options, query[name], { 'aria-label': label }));
	const controls = [search, ...selects];
	const rows = h('div');
	const position = h('span.muted', { role: 'status' });
	const previous = h('button', { onclick: () => turn(previous, -PAGE_SIZE) }, 'Previous');
	const next = h('button', { onclick: () => turn(next, PAGE_SIZE) }, 'Next');
	const footer = h('footer.pager', position, h('div.row', previous, next));
	let offset = Math.max(0, parseInt(query.offset) || 0);
	let latest, timer;

	async function load() {
		latest?.abort();
		latest = new AbortController();
		const wanted = { ...Object.fromEntries(controls.map((control) => [control.name, control.value.trim()])), offset };
		const page = await get(`${noun}s`, { ...wanted, limit: PAGE_SIZE }, AbortSignal.any([signal, latest.signal]));
		if (offset > 0 && !page.items.length) {
			offset = 0;
			return load();
		}
		rememberQuery(wanted);
		show(page);
	}

	function show({ items, total }) {
		const narrowed = controls.some((control) => control.value);
		patch(rows, total ? table(columns, items) : !narrowed ? empty
			: emptyState(`No ${noun} matches`, 'Every word of the search must occur.', h('button', { onclick: clear }, 'Show all')));
		fill(position, total > PAGE_SIZE && `${number(offset + 1)}–${number(offset + items.length)} of `, count(total, noun));
		previous.hidden = next.hidden = total <= PAGE_SIZE;
		previous.ariaDisabled = offset === 0;
		next.ariaDisabled = offset + PAGE_SIZE >= total;
		footer.classList.toggle('unseen', !total);
	}

	function reload() {
		return load().catch((error) => error.name === 'AbortError'
			|| fill(rows, h('div.empty', errorNotice(error), h('button', { onclick: reload }, 'Try again'))));
	}

	async function turn(button, step) {
		if (button.ariaDisabled !== 'true') {
			offset = Math.max(0, offset + step);
			await reload();
			scrollTo(0, 0);
		}
	}

	function narrow() {
		offset = 0;
		clearTimeout(timer);
		timer = setTimeout(reload, TYPING_PAUSE_MS);
	}

	function clear() {
		controls.forEach((control) => control.value = '');
		search.focus();
		narrow();
	}

	await load();
	return h('section.card',
		h('div.toolbar', { role: 'search', oninput: narrow }, h('div.search', icon('search'), search, h('kbd', '/')), selects),
		rows, footer);
}
