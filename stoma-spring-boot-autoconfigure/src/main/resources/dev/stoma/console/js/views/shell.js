// What surrounds every view: the navigation, the user, and word of a lost connection.

import { session } from '../core/api.js';
import { fill, h, patch } from '../core/dom.js';
import { clock, sentence } from '../core/format.js';
import { polling } from '../core/poll.js';
import { isDark, switchTheme, theme } from '../core/theme.js';
import { href } from '../core/urls.js';
import { badge } from '../ui/badges.js';
import { icon } from '../ui/icons.js';
import { notice } from '../ui/states.js';
import { toasts } from '../ui/toast.js';
import { canSignOut, signOut } from './sign-out.js';

const SECTIONS = { '': 'Overview', routes: 'Routes', explain: 'Explain', consumers: 'Consumers', plans: 'Plans', history: 'History' };

export function createShell() {
	const main = h('main', { tabindex: -1 });
	const links = Object.entries(SECTIONS).map(([section, label]) => h('a', { href: href(section) }, label));
	document.body.prepend(
		h('button.skip', { onclick: () => main.focus() }, 'Skip to the content'),
		h('header.top', h('div.top-content',
			h('a.brand', { href: href() }, h('img', { src: 'icon.svg', alt: '' }), 'Stoma'),
			h('nav', { 'aria-label': 'Views' }, links),
			h('div.account', account(), themeButton()))),
		staleBanner(), main, toasts);
	addEventListener('keydown', focusSearch);

	return {
		begin(section) {
			const current = href(section.replace(/^new-(\w+)$/, '$1s'));
			links.forEach((link) => link.ariaCurrent = link.hash === current ? 'page' : null);
			main.ariaBusy = 'true';
		},
		show(content, inPlace) {
			fill(main, content);
			main.ariaBusy = null;
			const heading = main.querySelector('h1');
			document.title = [heading?.textContent, session.gateway, 'Stoma'].filter(Boolean).join(' · ');
			(main.querySelector('[autofocus]') ?? heading ?? main).focus({ preventScroll: true });
			if (!inPlace) {
				scrollTo(0, 0);
			}
		},
	};
}

function following(source, element, render) {
	const draw = () => patch(element, render());
	source.addEventListener('change', draw);
	draw();
	return element;
}

function account() {
	return following(session, h('div.row'), () => [
		!session.mayWrite && h('span', { title: session.writable ? 'You have none of the write-roles' : 'admin-api has no write-roles' },
			badge('Read-only')),
		h('span.user', { title: session.name }, session.name),
		canSignOut() && h('button.quiet', { onclick: signOut }, 'Sign out'),
	]);
}

function themeButton() {
	return following(theme, h('button.quiet.square', { 'aria-label': 'Switch between light and dark', 'onclick': switchTheme }),
		() => icon(isDark() ? 'sun' : 'moon'));
}

function staleBanner() {
	return following(polling, h('div.banner', { role: 'alert' }), () => polling.failure && notice('warn',
		`${sentence(polling.failure.error.message)} What you see is from ${clock(polling.failure.since)}. Trying again…`));
}

function focusSearch(event) {
	const search = document.querySelector('input[type=search]');
	if (search && event.key === '/' && !event.ctrlKey && !event.metaKey && !event.target.closest('input, textarea, select, dialog')) {
		event.preventDefault();
		search.focus();
	}
}
