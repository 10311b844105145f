package dev.stoma.internal.upstream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.internal.support.options.DeclaredUpstream;
import dev.stoma.internal.support.options.UpstreamOptions;
import reactor.core.publisher.Mono;

/**
 * An upstream read from YAML.
 */
public final class ConfiguredUpstream extends DeclaredUpstream implements Upstream {

	public ConfiguredUpstream(UpstreamOptions options) {
		super(options);
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		throw new IllegalStateException("This upstream is not assembled. Call what PolicyContext.upstream returns");
	}

}
