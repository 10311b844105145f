package dev.stoma;

/**
 * A bean that replaces the format of the gateway's own error responses.
 */
@FunctionalInterface
public interface GatewayErrorRenderer {

	/**
	 * Renders an error. The gateway then adds the error's headers.
	 * @param error the error, whose message is fit for the client
	 * @param exchange the exchange it arose in
	 * @return a new response
	 */
	GatewayResponse render(GatewayException error, GatewayExchange exchange);

}
