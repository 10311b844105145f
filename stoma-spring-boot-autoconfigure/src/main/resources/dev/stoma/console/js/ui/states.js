// What is shown in place of data, or beside it: nothing yet, a failure, a fault in the configuration.

import { h } from '../core/dom.js';
import { sentence } from '../core/format.js';
import { icon } from './icons.js';

export function emptyState(title, advice, action) {
	return h('div.empty', h('p.empty-title', title), advice && h('p.muted', advice), action);
}

/** The tone is good, warn, bad or info. */
export function notice(tone, ...content) {
	return h('div.notice', { class: tone }, icon({ good: 'check', info: 'info' }[tone] ?? 'alert'), h('div', content));
}

export function faultText(fault) {
	const subject = [fault.policy, fault.option].filter(Boolean).join(' › ');
	return [subject && [h('code', subject), ': '], sentence(fault.message), fault.location && h('span.place', fault.location)];
}

export function errorNotice(error) {
	const faults = error.faults ?? [];
	const message = error.status === 412 ? 'Someone else has changed this meanwhile, so nothing was stored. Reload it, and try again'
		: error.message;
	return notice('bad', faults.length ? faults.map((fault) => h('p', faultText(fault))) : sentence(message));
}

export function failurePage(error, retry) {
	const missing = error.status === 404;
	return h('div.card', h('div.empty',
		h('h1', { tabindex: -1 }, missing ? 'Not found' : 'This could not be loaded'),
		h('p.muted', sentence(error.message)),
		missing ? h('button', { onclick: () => history.back() }, 'Go back') : h('button', { onclick: retry }, 'Try again')));
}
