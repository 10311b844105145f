// The typed credential, as the header that carries it. It stays in memory unless the user asks for more.

import { tabStorage } from './storage.js';

let headers = tabStorage.get('credential') ?? {};

export const credential = {
	headers: () => headers,
	isTyped: () => Object.keys(headers).length > 0,
	use(name, value) {
		headers = { [name]: utf8(value) };
	},
	useBasic(user, password) {
		headers = { Authorization: `Basic ${btoa(utf8(`${user}:${password}`))}` };
	},
	keepForTab: () => tabStorage.set('credential', headers),
	forget() {
		headers = {};
		tabStorage.set('credential', null);
	},
};

// A header has one character for each byte.
function utf8(text) {
	return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('');
}
