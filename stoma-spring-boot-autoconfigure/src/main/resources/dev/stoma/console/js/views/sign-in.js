// Asks for whatever the route's challenges name. It covers the present view, so an unsaved edit outlasts a new sign-in.

import { authenticate } from '../core/api.js';
import { credential } from '../core/credentials.js';
import { fill, h } from '../core/dom.js';
import { tabStorage } from '../core/storage.js';
import { checkbox, field, form, input } from '../ui/forms.js';
import { errorNotice } from '../ui/states.js';
import { logOut } from './sign-out.js';

const secret = (name) => input(name, { type: 'password', required: true, autocomplete: 'current-password' });

const TYPED = {
	'ApiKey': {
		label: 'API key',
		fields: () => field('API key', secret('key')),
		use: ({ key }, headers) => credential.use(headers.get('X-Stoma-Key-Header') ?? 'x-api-key', key.trim()),
	},
	// The gateway renames Basic for the console, so that the browser does not prompt too.
	'X-Basic': {
		label: 'Password',
		fields: () => [field('User name', input('user', { required: true, autocomplete: 'username' })), field('Password', secret('password'))],
		use: ({ user, password }) => credential.useBasic(user, password),
	},
	'Bearer': {
		label: 'Token',
		fields: () => field('Access token', secret('token')),
		use: ({ token }) => credential.use('Authorization', `Bearer ${token.trim().replace(/^Bearer /i, '')}`),
	},
};

// A log-in comes back without the fragment.
const interrupted = tabStorage.get('return-to');
if (interrupted) {
	tabStorage.set('return-to', null);
	history.replaceState(null, '', interrupted);
}

/** Resolves once the user is signed in. `refusal` is why they are not. */
export function signIn(refusal) {
	const body = h('div.form');
	const dialog = h('dialog.sign-in', { 'aria-label': 'Sign in' },
		h('div.card', h('img', { src: 'icon.svg', alt: '' }), h('h1', 'Sign in to Stoma'), body));
	const again = Boolean(document.querySelector('main'));
	let signedIn = false;

	async function attempt() {
		await authenticate();
		signedIn = true;
		dialog.close();
	}

	function show(error) {
		if (error.status === 401 || error.status === 403) {
			credential.forget();
		}
		fill(body, error.status === 401
			? [again && h('p.muted', 'Your sign-in has ended. The page is kept as you left it.'), methods(error.headers, attempt)]
			: [errorNotice(error), h('button', { onclick: () => attempt().catch(show) }, 'Try again'), otherUser(error)]);
		body.querySelector('input:not([type=radio]), a, button')?.focus();
	}

	document.body.append(dialog);
	dialog.showModal();
	show(refusal);
	return new Promise((resolve) => dialog.addEventListener('close', () => signedIn ? resolve(dialog.remove()) : dialog.showModal()));
}

function otherUser(error) {
	const path = error.status === 403 && error.headers.get('X-Stoma-Logout-Path');
	return path && h('button', { onclick: () => logOut(path) }, 'Log in as someone else');
}

function methods(headers, attempt) {
	const challenges = (headers.get('WWW-Authenticate') ?? '').replace(/"[^"]*"/g, '');
	const schemes = challenges.split(',').map((challenge) => challenge.trim().split(' ')[0]);
	const typed = Object.keys(TYPED).filter((scheme) => schemes.includes(scheme)).map((scheme) => TYPED[scheme]);
	const logIn = (schemes.includes('Session') || !typed.length)
		&& h('a.button.primary', { href: 'api/sign-in', onclick: () => tabStorage.set('return-to', location.hash) }, 'Log in');
	return [
		logIn && !typed.length && h('p.muted', 'You will come back here once you have logged in.'),
		logIn,
		logIn && typed.length > 0 && h('p.muted', 'or'),
		typed.length > 0 && typedForm(typed, headers, attempt, !logIn),
	];
}

function typedForm(typed, headers, attempt, isPrimary) {
	let method = typed[0];
	const fields = h('div.form', method.fields());
	const choice = (each) => h('label', h('input', {
		type: 'radio', name: 'method', checked: each === method, onchange: () => fill(fields, (method = each).fields()),
	}), each.label);

	async function submit(values) {
		method.use(values, headers);
		await attempt().catch((error) => {
			credential.forget();
			throw error;
		});
		if (values.keep) {
			credential.keepForTab();
		}
	}

	return form(submit, [
		typed.length > 1 && h('div.segments', { 'role': 'radiogroup', 'aria-label': 'Kind of credential' }, typed.map(choice)),
		fields,
		checkbox('keep', 'Stay signed in when this tab reloads'),
	], h('button', { class: isPrimary && 'primary' }, 'Sign in'));
}
