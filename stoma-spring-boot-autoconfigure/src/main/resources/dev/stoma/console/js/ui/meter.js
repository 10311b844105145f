import { h } from '../core/dom.js';
import { number } from '../core/format.js';

const NEARLY_USED = 0.8;

/** A bar that repeats a figure beside it, so screen readers skip it. */
export function bar(fraction, tone) {
	const width = fraction > 0 ? `max(3px, ${Math.min(100, 100 * fraction).toFixed(1)}%)` : '0';
	return h('span.bar', { 'class': tone, 'aria-hidden': 'true' }, h('span', { style: { width } }));
}

export function quotaBar({ used, max }) {
	return bar(used / max, used >= max ? 'bad' : used >= NEARLY_USED * max && 'warn');
}

export function quotaMeter(quota) {
	return h('div.meter', h('span', number(quota.used), h('span.muted', ` of ${number(quota.max)} per ${quota.per}`)), quotaBar(quota));
}
