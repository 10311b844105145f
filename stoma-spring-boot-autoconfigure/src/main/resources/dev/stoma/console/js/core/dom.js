// Every node of the console is made here, and a string only ever becomes a text node.

const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g;

/** Makes an element: h('a.button', {href, onclick}, ...children). The attributes may be left out. */
export function h(selector, ...children) {
	const [tag, ...classes] = selector.split('.');
	const element = document.createElement(tag);
	const attributes = children[0]?.constructor === Object ? children.shift() : {};
	for (const [name, value] of Object.entries(attributes)) {
		if (name.startsWith('on')) {
			element.addEventListener(name.slice(2), value);
		} else if (name === 'style') {
			// The Content-Security-Policy forbids the attribute.
			Object.assign(element.style, value);
		} else if (isPresent(value)) {
			element.setAttribute(name, value === true ? '' : value);
		}
	}
	if (classes.length) {
		element.classList.add(...classes);
	}
	element.append(...nodes(children));
	return element;
}

export function fill(parent, ...children) {
	parent.replaceChildren(...nodes(children));
}

/** As fill, but keeps the nodes that are unchanged, so that a live view does not lose the focus or a selection. */
export function patch(parent, ...children) {
	const focused = document.activeElement;
	patchChildren(parent, nodes(children));
	if (focused && !focused.isConnected) {
		[...parent.querySelectorAll(focused.localName)].find((other) => other.isEqualNode(focused))?.focus();
	}
}

function patchChildren(parent, wanted) {
	const present = [...parent.childNodes];
	wanted.forEach((node, index) => {
		const old = present[index];
		if (!old) {
			parent.append(node);
		} else if (isSameContainer(old, node)) {
			patchChildren(old, [...node.childNodes]);
		} else if (!old.isEqualNode(node)) {
			old.replaceWith(node);
		}
	});
	present.slice(wanted.length).forEach((node) => node.remove());
}

// A button that differs at all is replaced, as its listener differs too.
function isSameContainer(old, node) {
	return old instanceof HTMLElement && old.localName === node.localName && old.localName !== 'button'
		&& [...old.getAttributeNames(), ...node.getAttributeNames()]
			.every((name) => name === 'open' || old.getAttribute(name) === node.getAttribute(name));
}

function nodes(children) {
	// A direction control could make one name read as another.
	return children.flat(Infinity).filter(isPresent)
		.map((child) => child instanceof Node ? child : new Text(String(child).replace(DIRECTION_CONTROLS, '\ufffd')));
}

function isPresent(value) {
	return value !== null && value !== undefined && value !== false;
}
