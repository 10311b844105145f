// One route as a picture: what it matches, its policies in running order, and its upstream.

import { h } from '../core/dom.js';
import { duration } from '../core/format.js';
import { inline } from '../core/yaml.js';
import { chain, policyStep, requestStep, upstreamStep } from '../ui/chain.js';
import { bar } from '../ui/meter.js';
import { facts } from '../ui/page.js';

const code = (text) => text && h('code', text);

export function routeChain(route) {
	const longest = Math.max(route.upstreamMs, ...route.policies.map((policy) => policy.ownMs));
	const time = (millis) => millis === null ? h('span.own-time.muted', { title: 'No request has been timed here yet' }, duration(null))
		: h('span.own-time', duration(millis), bar(millis / longest));
	return chain(
		requestStep('Request', facts([
			['Path', route.paths.map((pattern) => h('div', code(pattern)))],
			['Methods', route.methods.join(', ') || 'Any'],
			['Hosts', code(route.hosts.join(', '))],
			['When', code(route.when)],
			['Metadata', Object.keys(route.metadata ?? {}).length > 0 && code(inline(route.metadata))],
		])),
		route.policies.map((policy, index) => policyStep(policy, index, { aside: time(policy.ownMs) },
			(policy.when || policy.skip) && facts([['Only when', code(policy.when)], ['Skipped when', code(policy.skip)]]),
			details(policy))),
		route.upstream === 'none' ? upstreamStep('No upstream', null, h('p.muted', 'A policy gives the answer.'))
			: upstreamStep('Upstream', time(route.upstreamMs), code(route.upstream)));
}

function details(policy) {
	const options = Object.entries(policy.options);
	const isSet = (value) => value !== false && !['[]', '{}', 'null'].includes(inline(value));
	const preview = options.filter(([, value]) => isSet(value)).map(([name, value]) => `${name}: ${inline(value)}`).join('  ·  ');
	return h('details.options', h('summary', h('span.preview', preview || 'No options set'), h('span.when-open', 'Options and origin')),
		facts([
			...options.map(([name, value]) => [code(name), code(inline(value))]),
			['Priority', String(policy.priority)],
			['Listed', { global: 'In stoma.policies', scope: 'On an enclosing scope', route: 'On this route' }[policy.source]],
			['Definition', policy.definition],
			['Written in', policy.location],
		]));
}
