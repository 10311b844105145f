package dev.stoma.internal.upstream;

import java.util.List;

import dev.stoma.GatewayExchange;
import dev.stoma.Upstream;

/**
 * An upstream that is ready to send, and can say where to.
 */
public interface AssembledUpstream extends Upstream {

	/** A short description for logs, without credentials or query. */
	String describe();

	/** Where this request would go, after rewriting. Contacts and counts nothing. */
	String target(GatewayExchange exchange);

	/** Its addresses, if it is called over HTTP. */
	default List<AddressStatus> addresses() {
		return List.of();
	}

}
