package dev.stoma.invariants;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A configuration of nested scopes. The blocks come in pairs: a scope, and the route for
 * the rest of its paths. The first scope is the gateway itself, the second is
 * {@code /shop} and the third {@code /shop/admin}.
 */
record Tree(int edition, List<Block> blocks) {

	static final List<String> SCOPES = List.of("", "shop", "admin");

	int levels() {
		return this.blocks.size() / 2;
	}

	/** Changes one block, counted from the innermost. */
	Tree edit(int depth, UnaryOperator<Block> change) {
		List<Block> edited = new ArrayList<>(this.blocks);
		int index = edited.size() - 1 - depth % edited.size();
		edited.set(index, change.apply(edited.get(index)));
		return new Tree(this.edition, edited);
	}

	String yaml() {
		StringBuilder yaml = new StringBuilder("""
				stoma:
				  edition: %d
				  trusted-proxies: [%s]
				  upstreams: {a: {handler: a}, b: {handler: b}, c: "${C}", d: "${D}"}
				  plans: {large: {rate: {max: 1000000}, quota: {max: 1000000, per: day}}}
				""".formatted(this.edition, Catalog.PROXY));
		for (RouteModel route : RouteModel.of(this)) {
			int level = route.level();
			String indent = " ".repeat(2 + 4 * level);
			if (level > 0) {
				yaml.append("%s%s:\n%spath: /%2$s\n".formatted(indent.substring(2), SCOPES.get(level), indent));
			}
			write(yaml, indent, route.scope());
			yaml.append("%sroutes:\n%1$s  rest:\n%1$s    path: /**\n%1$s    upstream: %s\n".formatted(indent,
					route.server().id()));
			write(yaml, indent + "    ", route.own());
		}
		return yaml.toString();
	}

	private static void write(StringBuilder yaml, String indent, Inherited policies) {
		if (policies.without() != null) {
			yaml.append(indent).append("without: [").append(policies.without()).append("]\n");
		}
		if (!policies.block().uses().isEmpty()) {
			yaml.append(indent).append("policies:\n");
			policies.block().uses().forEach((use) -> yaml.append(indent).append("  - " + use.yaml() + "\n"));
		}
	}

	@Override
	public String toString() {
		return "\n" + yaml();
	}

}
