package dev.stoma.internal.support.message;

import io.netty.channel.Channel;

/**
 * The upstream's end of a connection that has switched protocols.
 */
public interface Tunnel {

	/** The protocol that was agreed, for the {@code Upgrade} header. */
	String protocol();

	/**
	 * Relays bytes both ways until either side closes.
	 * @param client the connection that got the 101; this is called on its event loop
	 */
	void join(Channel client);

}
