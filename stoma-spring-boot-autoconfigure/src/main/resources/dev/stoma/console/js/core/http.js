// One request to the admin API, with every kind of failure as an ApiError.

import { credential } from './credentials.js';
import { queryString } from './urls.js';

// Longer than the gateway lets a change wait.
const TIMEOUT_MS = 35_000;

export class ApiError extends Error {
	constructor(message, status = 0, faults = [], headers = new Headers()) {
		super(message);
		Object.assign(this, { status, faults, headers });
	}
}

/** Gives {body, headers}. The body is parsed if it is JSON. */
export async function send(method, path, { query, headers, body, signal } = {}) {
	let response, text;
	try {
		response = await fetch(`api/${path}${queryString(query)}`, {
			method,
			body,
			headers: { 'Accept': 'application/json', 'X-Requested-With': 'XMLHttpRequest', ...credential.headers(), ...headers },
			// A redirect would take the key elsewhere.
			redirect: 'manual',
			signal: AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), ...signal ? [signal] : []]),
		});
		text = await response.text();
	} catch {
		signal?.throwIfAborted();
		const doubt = method === 'GET' || query?.['dry-run'] ? '' : ' The change may still have been stored.';
		throw new ApiError(`The gateway does not answer.${doubt}`);
	}
	if (response.type === 'opaqueredirect') {
		throw new ApiError('A log-in is required', 401);
	}
	const content = text && /json/.test(response.headers.get('Content-Type')) ? JSON.parse(text) : text;
	if (!response.ok) {
		const message = content?.message ?? content?.detail ?? `The answer had the status ${response.status}`;
		throw new ApiError(message, response.status, Array.isArray(content?.details) ? content.details : [], response.headers);
	}
	return { body: content, headers: response.headers };
}
