package dev.stoma.internal.support.message;

/**
 * Lets the engine reach the Netty form of a message without showing it in the API.
 */
public abstract class WireMessage {

	final MessageParts parts = new MessageParts();

	protected WireMessage() {
	}

}
