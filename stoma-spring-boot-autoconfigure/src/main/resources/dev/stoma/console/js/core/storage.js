// Web storage for this console alone. A browser may forbid it, and then nothing is remembered.

function storage(area) {
	const key = (name) => `stoma:${location.pathname.replace(/index\.html$/, '')}:${name}`;
	return {
		get(name) {
			try {
				return JSON.parse(window[area].getItem(key(name)));
			} catch {
				return null;
			}
		},
		set(name, value) {
			try {
				if (value === null) {
					window[area].removeItem(key(name));
				} else {
					window[area].setItem(key(name), JSON.stringify(value));
				}
			} catch {
				// Forbidden or full.
			}
		},
	};
}

export const tabStorage = storage('sessionStorage');
export const browserStorage = storage('localStorage');
