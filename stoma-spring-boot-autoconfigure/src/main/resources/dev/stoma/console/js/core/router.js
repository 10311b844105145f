// Shows the view that the URL's fragment names. A view is a function from {name, query, signal} to its content, and the
// signal ends its calls when the user leaves.

import { queryString } from './urls.js';

let views, shell, fallbacks, visit;

export function startRouter(...settings) {
	[views, shell, fallbacks] = settings;
	addEventListener('hashchange', () => show());
	show();
}

/** Shows the present view afresh. */
export function refresh() {
	return show(true);
}

export function go(address) {
	history.pushState(null, '', address);
	return show();
}

/** Puts a view's state in its address, for Back and for links. */
export function rememberQuery(query) {
	history.replaceState(null, '', (location.hash.split('?')[0] || '#/') + queryString(query));
}

async function show(inPlace) {
	visit?.abort();
	const { signal } = visit = new AbortController();
	const [, place, search] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
	const [section, name, ...rest] = place.split('/');
	const pattern = [section, name && '*', ...rest].filter(Boolean).join('/');
	const view = Object.hasOwn(views, pattern) ? views[pattern] : fallbacks.missing;
	shell.begin(section);
	let content;
	try {
		content = await view({ name: name && decodeURIComponent(name), query: Object.fromEntries(new URLSearchParams(search)), signal });
	} catch (error) {
		content = signal.aborted ? null : fallbacks.failed(error, refresh);
	}
	if (!signal.aborted) {
		shell.show(content, inPlace);
	}
}
