const SVG = 'http://www.w3.org/2000/svg';

const PATHS = {
	check: 'M3 8.5l3.2 3.2L13 4.8',
	alert: 'M8 2l6.5 11.5h-13zM8 6.5v3.2M8 11.7v.1',
	info: 'M8 1.8a6.2 6.2 0 100 12.4A6.2 6.2 0 008 1.8zM8 7.5V11M8 5.2v.1',
	plus: 'M8 3v10M3 8h10',
	search: 'M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM10.3 10.3L14 14',
	down: 'M8 3v10M4 9l4 4 4-4',
	out: 'M3 8h10M9 4l4 4-4 4',
	moon: 'M13.5 9.5A5.8 5.8 0 016.5 2.5a5.8 5.8 0 107 7z',
	sun: 'M8 5.3a2.7 2.7 0 100 5.4 2.7 2.7 0 000-5.4zM8 1v1.5M8 13.5V15M1 8h1.5M13.5 8H15M3 3l1.1 1.1M11.9 11.9L13 13M3 13l1.1-1.1M11.9 4.1L13 3',
};

export function icon(name) {
	const svg = document.createElementNS(SVG, 'svg');
	svg.setAttribute('viewBox', '0 0 16 16');
	svg.setAttribute('class', 'icon');
	svg.setAttribute('aria-hidden', 'true');
	svg.appendChild(document.createElementNS(SVG, 'path')).setAttribute('d', PATHS[name]);
	return svg;
}
