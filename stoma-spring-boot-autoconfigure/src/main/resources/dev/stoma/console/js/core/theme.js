import { browserStorage } from './storage.js';

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
let chosen = browserStorage.get('theme');

/** Fires 'change', for what is drawn on a canvas. */
export const theme = new EventTarget();

export function isDark() {
	return chosen ? chosen === 'dark' : systemIsDark.matches;
}

export function applyTheme() {
	document.documentElement.dataset.theme = isDark() ? 'dark' : 'light';
	theme.dispatchEvent(new Event('change'));
}

/** Switching back to the system's theme follows the system again. */
export function switchTheme() {
	const dark = !isDark();
	chosen = dark === systemIsDark.matches ? null : dark ? 'dark' : 'light';
	browserStorage.set('theme', chosen);
	applyTheme();
}

systemIsDark.addEventListener('change', applyTheme);
