package dev.stoma.internal.policy.ipfilter;

import java.net.InetAddress;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.spi.Guard;
import reactor.core.publisher.Mono;

/** Runs {@code ip-filter}. A request whose address is unknown is refused. */
public record IpFilterHandler(IpRanges allowed, IpRanges denied, boolean allowAll) implements Guard {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		InetAddress address = exchange.clientAddress();
		if (address == null || this.denied.contains(address) || !(this.allowAll || this.allowed.contains(address))) {
			throw new GatewayException(403, "ip_denied", "Access from this address is denied");
		}
		return chain.next(exchange);
	}

}
