// A request's way through a route, from top to bottom.

import { h } from '../core/dom.js';
import { icon } from './icons.js';
import { badge } from './badges.js';

const ORIGINS = { global: 'Global', scope: 'From its scope' };

export function chain(...steps) {
	return h('ol.chain', steps);
}

export function requestStep(title, ...content) {
	return step('end', icon('down'), heading(h('b', title)), content);
}

export function upstreamStep(title, aside, ...content) {
	return step('end', icon('out'), heading(h('b', title), aside), content);
}

export function policyStep(policy, index, { aside, skipped }, ...content) {
	const name = [
		h('b', policy.name),
		policy.type !== policy.name && h('span.muted', policy.type),
		ORIGINS[policy.source] && badge(ORIGINS[policy.source]),
	];
	return step(skipped && 'skipped', index + 1, heading(name, aside), content);
}

function heading(name, aside) {
	return h('div.step-heading', h('div.row', name), aside);
}

function step(kind, marker, ...content) {
	return h('li.step', { class: kind }, h('span.marker', { 'aria-hidden': 'true' }, marker), h('div.step-body', content));
}
