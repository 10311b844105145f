import { session } from '../core/api.js';
import { credential } from '../core/credentials.js';
import { ask } from '../ui/dialog.js';
import { errorNotice } from '../ui/states.js';

/** A certificate, for one, is the browser's to give or withhold. */
export function canSignOut() {
	return credential.isTyped() || Boolean(session.logoutPath);
}

export function signOut() {
	if (credential.isTyped()) {
		credential.forget();
		location.reload();
	} else {
		logOut(session.logoutPath);
	}
}

/** Ends a session of oidc-login, here and then at the provider. */
export async function logOut(path) {
	try {
		const response = await fetch(path, { method: 'POST', headers: { Accept: 'application/json' } });
		const body = await response.json();
		if (!response.ok) {
			throw new Error(body.message ?? body.detail);
		}
		location.assign(body.logoutUrl);
	} catch (error) {
		ask({ title: 'The log-out did not finish', content: errorNotice(error), cancel: 'Close' });
	}
}
