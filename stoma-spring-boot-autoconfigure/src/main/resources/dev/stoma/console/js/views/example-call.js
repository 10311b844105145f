import { get } from '../core/api.js';
import { exampleRequest, path } from '../core/urls.js';

const MAX_TRIED = 8;

const quoted = (word) => `'${word.replaceAll('\'', '\'\\\'\'')}'`;

/** A curl command for a route that takes consumers' keys and that the plan allows, or null if none is quickly found. */
export async function exampleCall(planName, key) {
	const [plan, counted, keyed, consoles] = await Promise.all([
		planName ? get(path('plans', planName)) : {},
		...['plan', 'api-key-auth', 'admin-api'].map(async (q) => (await get('routes', { q })).items),
	]);
	const isAllowed = ({ id }) => plan.routes?.some((allowed) => `${id}.`.startsWith(`${allowed}.`)) ?? true;
	const candidates = [...counted, ...keyed].filter((route) => route.status === 'serving' && route.listener === 'main' && isAllowed(route));
	for (const { id } of candidates.slice(0, MAX_TRIED)) {
		const route = await get(path('routes', id, 'chain'));
		const guard = route.policies.find((policy) => policy.type === 'api-key-auth' && policy.options.consumers);
		if (guard) {
			// A console on the management port does not know the main one.
			const origin = consoles.some((each) => each.listener === 'management') ? 'http://GATEWAY' : location.origin;
			return curl(exampleRequest(route), origin, `${guard.options['header-name']}: ${key}`);
		}
	}
	return null;
}

function curl({ method, host, path }, origin, header) {
	return ['curl -i', method !== 'GET' && `-X ${quoted(method)}`, host && `-H ${quoted(`Host: ${host}`)}`, `-H ${quoted(header)}`,
		quoted(origin + encodeURI(path))].filter(Boolean).join(' ');
}
