// The fields that creating and changing a consumer share.

import { get } from '../core/api.js';
import { quotaText, rateText } from '../core/format.js';
import { withKeys } from '../core/yaml.js';
import { field, input, select } from '../ui/forms.js';

export async function readPlans(signal) {
	const plans = [];
	let page;
	do {
		page = await get('plans', { offset: plans.length, limit: 500 }, signal);
		plans.push(...page.items);
	} while (page.items.length && plans.length < page.total);
	return plans;
}

/** Why a consumer has no limits of its own to show, or null if its plan exists. */
export function planGap(plans, plan) {
	if (!plan) {
		return { label: 'No plan', detail: 'A route with the plan policy applies its default plan, or else answers 403.' };
	}
	return plans.some((each) => each.name === plan) ? null
		: { label: 'Plan missing', tone: 'bad', detail: 'Its plan no longer exists, so each route with the plan policy answers 403.' };
}

export function consumerFields(plans, { plan, roles = [] }) {
	const limits = ({ rate, quota, routes }) => [quota && quotaText(quota), rate && rateText(rate), routes && 'some routes']
		.filter(Boolean).join(', ') || 'no limit';
	const options = [
		...plans.map((each) => [each.name, `${each.name} (${limits(each)})`]),
		...plan && !plans.some((each) => each.name === plan) ? [[plan, `${plan} (no longer exists)`]] : [],
		['', 'No plan'],
	];
	return [
		field('Plan', select('plan', options, plan ?? '')),
		field('Roles', input('roles', { value: roles.join(', ') }), 'Optional, and separated by commas.'),
	];
}

/** A consumer's YAML with the form's values. Without `keys`, the gateway keeps those that it has. */
export function consumerText(text, { plan, roles, enabled }, before = {}) {
	// A role may itself have a comma.
	const unchanged = roles === before.roles?.join(', ');
	const list = unchanged ? before.roles : roles.split(',').map((role) => role.trim()).filter(Boolean);
	return withKeys(text, { plan: plan || null, roles: list.length ? list : null, enabled: Boolean(enabled), keys: null });
}
