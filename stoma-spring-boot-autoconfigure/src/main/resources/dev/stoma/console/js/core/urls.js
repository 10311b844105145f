export function path(...segments) {
	return segments.map(encodeURIComponent).join('/');
}

/** Leaves out what is empty, and repeats a name for each item of a list. */
export function queryString(parameters = {}) {
	const pairs = Object.entries(parameters)
		.flatMap(([name, values]) => [values].flat().filter(Boolean).map((value) => path(name) + '=' + path(value)));
	return pairs.length ? `?${pairs.join('&')}` : '';
}

/** The address of a view: href('routes', id), or with a query as the last argument. */
export function href(...segments) {
	const query = typeof segments.at(-1) === 'object' ? segments.pop() : {};
	return `#/${path(...segments)}${queryString(query)}`;
}

/** The view of a route, a consumer or a plan. */
export function documentHref(kind, name) {
	return kind === 'plan' ? href('plans', { q: name }) : href(`${kind}s`, name);
}

/** A request that a route is likely to take. */
export function exampleRequest(route) {
	return {
		method: !route.methods.length || route.methods.includes('GET') ? 'GET' : route.methods[0],
		host: route.hosts[0]?.replace('*', 'www'),
		path: route.paths[0].replace(/\{(?:[^{}]|\{[^{}]*})*}|\*+/g, '1'),
	};
}
