package dev.stoma.internal.policy.cache;

import java.util.List;
import java.util.Set;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import org.jspecify.annotations.Nullable;

/** The options that a running cache reads. */
public record CacheSettings(Freshness.Defaults defaults, Set<String> methods,
		@Nullable Function<GatewayExchange, String> key, List<String> varyHeaders, boolean perIdentity,
		long maxEntrySize) {
}
