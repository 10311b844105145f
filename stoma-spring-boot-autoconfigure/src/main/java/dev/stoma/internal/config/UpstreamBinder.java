package dev.stoma.internal.config;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.Upstream;
import dev.stoma.internal.support.options.UpstreamOptions;
import dev.stoma.internal.upstream.ConfiguredUpstream;

/**
 * Binds upstreams: a URL, a name, or options.
 */
final class UpstreamBinder {

	/** The keys that say what an upstream is, and so cannot be defaults. */
	static final Set<String> KINDS = Set.of("url", "urls", "handler", "service", "local", "lambda");

	private static final Set<String> KEYS = BindableOption.of(UpstreamOptions.class).keySet();

	private final OptionsBinder binder;

	UpstreamBinder(OptionsBinder binder) {
		this.binder = binder;
	}

	Upstream bind(ConfigNode node, BindingContext outer) {
		BoundDeclaration declaration = outer.declaration().nested(outer.option());
		BindingContext context = declaration.context();
		ConfigNode shorthand = node.shorthand();
		Map<String, ConfigNode> written = (shorthand != null || OptionsBinder.isMap(node, KEYS, context))
				? OptionsBinder.read(node, KEYS, context) : new LinkedHashMap<>();
		UpstreamOptions options = create(written, node, context);
		if (shorthand != null && Collections.disjoint(written.keySet(), KINDS)) {
			String text = this.binder.values().text(shorthand, context);
			if (text != null && text.contains("://")) {
				options.url = text.strip();
				written.put("url", shorthand);
			}
			else if (text != null && written.isEmpty()) {
				options.name = text.strip();
			}
			else if (text != null) {
				context.reject(node, "A named upstream takes no further options here. Set them in stoma.upstreams");
			}
		}
		ConfigNode bean = (options.handler != null) ? written.get("handler")
				: (options.service != null) ? written.get("service") : null;
		options.beanName = (bean != null) ? this.binder.values().text(bean, context) : null;
		declaration.declare(options, node, written.keySet());
		return new ConfiguredUpstream(options);
	}

	UpstreamOptions bindDefaults(ConfigNode node, BindingContext context) {
		if (!node.isMissing() && !OptionsBinder.isMap(node, KEYS, context)) {
			return new UpstreamOptions();
		}
		Map<String, ConfigNode> written = OptionsBinder.read(node, KEYS, context);
		for (String kind : KINDS) {
			ConfigNode stated = written.remove(kind);
			if (stated != null) {
				context.at(kind)
					.reject(stated, "This cannot be a default. Name the upstream in stoma.upstreams instead");
			}
		}
		return create(written, node, context);
	}

	private UpstreamOptions create(Map<String, ConfigNode> written, ConfigNode node, BindingContext context) {
		return Objects.requireNonNull(this.binder.create(UpstreamOptions.class, written, node, context));
	}

}
