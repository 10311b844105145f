// The admin API as the signed-in user. When the sign-in ends, calls wait for a new one.

import { ApiError, send } from './http.js';

/** What api/session said, and logoutPath. It fires 'change' at each sign-in. */
export const session = new EventTarget();

let signIn, signingIn;

export function onSignInNeeded(prompt) {
	signIn = prompt;
}

export async function authenticate() {
	const { body, headers } = await send('GET', 'session');
	Object.assign(session, body, { logoutPath: headers.get('X-Stoma-Logout-Path') });
	session.dispatchEvent(new Event('change'));
}

export async function request(method, path, options) {
	await signingIn;
	try {
		return await send(method, path, options);
	} catch (error) {
		if (error.status !== 401) {
			throw error;
		}
		await (signingIn ??= signIn(error).finally(() => signingIn = null));
		if (method !== 'GET' && !options?.query?.['dry-run']) {
			// It may be someone else who signed in.
			throw new ApiError('Your sign-in had ended, so nothing was changed. Try again.', 401);
		}
		return send(method, path, options);
	}
}

export async function get(path, query, signal) {
	return (await request('GET', path, { query, signal })).body;
}
