package dev.stoma.internal.support.message;

import io.netty.channel.Channel;

/**
 * The upstream's end of a connection that has switched protocols.
 */
public interface Tunnel {

	/**
	 * Relays bytes both ways until either side closes.
	 * @param client a connection that has been sent the 101, on whose event loop this is
	 * called
	 */
	void join(Channel client);

}
