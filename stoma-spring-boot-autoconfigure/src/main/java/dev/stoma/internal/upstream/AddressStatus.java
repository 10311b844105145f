package dev.stoma.internal.upstream;

/**
 * How one address of an upstream is doing.
 *
 * @param address the scheme, host and port
 */
public record AddressStatus(String address, State state) {

	/** From the best to the worst. */
	public enum State {

		/** Nothing is known against it. */
		UP,

		/** The last attempt to connect failed. */
		UNREACHABLE,

		/** It fails its health check. */
		UNHEALTHY

	}

}
