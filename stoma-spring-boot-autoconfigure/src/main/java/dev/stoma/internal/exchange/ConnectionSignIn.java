package dev.stoma.internal.exchange;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

import dev.stoma.Identity;
import dev.stoma.internal.support.channel.Channels;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;

/**
 * A caller on one client connection who has sent NTLM or Negotiate credentials. Those
 * authenticate the upstream connection and not the request, so that connection must serve
 * this caller alone, and end when the client's does.
 */
public final class ConnectionSignIn {

	private static final AttributeKey<ConnectionSignIn> KEY = AttributeKey.valueOf("stoma.signIn");

	private static final List<String> SCHEMES = List.of("NTLM", "Negotiate", "Kerberos");

	private final String id = UUID.randomUUID().toString();

	private final List<@Nullable Object> caller;

	private final Set<Channel> connections = new HashSet<>();

	/** The addresses of pools at which the caller has signed in. */
	private final Set<Object> addresses = ConcurrentHashMap.newKeySet();

	/** The exchanges in progress. Connections close only after they end. */
	private int users;

	private boolean ended;

	private ConnectionSignIn(List<@Nullable Object> caller) {
		this.caller = caller;
	}

	/**
	 * Whether the value of an {@code Authorization} header authenticates a connection.
	 */
	public static boolean signsIn(@Nullable String authorization) {
		for (int i = 0; authorization != null && i < SCHEMES.size(); i++) {
			if (authorization.regionMatches(true, 0, SCHEMES.get(i), 0, SCHEMES.get(i).length())) {
				return true;
			}
		}
		return false;
	}

	/**
	 * The sign-in that a call continues or begins, if any.
	 * @param address where the call goes
	 * @param headers its final headers
	 */
	public static @Nullable ConnectionSignIn of(Exchange exchange, Object address, HttpHeaders headers) {
		ConnectionSignIn current = current(exchange);
		if (!signsIn(headers)) {
			return (current != null && current.wasAt(address)) ? current.usedBy(exchange) : null;
		}
		ConnectionSignIn signIn = (current != null) ? current : begin(exchange);
		signIn.addresses.add(address);
		return signIn.usedBy(exchange);
	}

	/** The sign-in of a call that no client connection stands behind, if it makes one. */
	public static @Nullable ConnectionSignIn ofOneCall(HttpHeaders headers) {
		return signsIn(headers) ? new ConnectionSignIn(List.of()) : null;
	}

	private ConnectionSignIn usedBy(Exchange exchange) {
		synchronized (this) {
			this.users++;
		}
		exchange.onEnd((completion) -> {
			synchronized (this) {
				this.users--;
			}
			closeIfOver();
		});
		return this;
	}

	/** Whether these headers sign in a connection. */
	public static boolean signsIn(HttpHeaders headers) {
		for (Iterator<String> values = headers.valueStringIterator(HttpHeaderNames.AUTHORIZATION); values.hasNext();) {
			if (signsIn(values.next())) {
				return true;
			}
		}
		return false;
	}

	private static ConnectionSignIn begin(Exchange exchange) {
		ConnectionSignIn begun = new ConnectionSignIn(caller(exchange));
		Channel client = connection(exchange.shared().inbound().channel());
		if (client == null) {
			exchange.onEnd((completion) -> begun.end());
			return begun;
		}
		ConnectionSignIn before = client.attr(KEY).getAndSet(begun);
		if (before != null) {
			before.end();
		}
		else {
			client.closeFuture().addListener((closed) -> client.attr(KEY).get().end());
		}
		return begun;
	}

	/** The sign-in that this request's caller has made on its connection, if any. */
	public static @Nullable ConnectionSignIn current(Exchange exchange) {
		ConnectionSignIn latest = latest(exchange.shared().inbound().channel());
		return (latest != null && latest.caller.equals(caller(exchange))) ? latest : null;
	}

	/** Differs for each sign-in. Null if the client's connection has none. */
	public static @Nullable String idOf(@Nullable Channel channel) {
		ConnectionSignIn latest = latest(channel);
		return (latest != null) ? latest.id : null;
	}

	private static @Nullable ConnectionSignIn latest(@Nullable Channel channel) {
		Channel client = connection(channel);
		return (client != null && client.hasAttr(KEY)) ? client.attr(KEY).get() : null;
	}

	private static @Nullable Channel connection(@Nullable Channel channel) {
		return (channel instanceof Http2StreamChannel) ? channel.parent() : channel;
	}

	/** A proxy in front may carry several callers on one connection. */
	private static List<@Nullable Object> caller(Exchange exchange) {
		Identity identity = exchange.identity();
		return Arrays.asList(exchange.clientIp(), (identity != null) ? identity.issuer() : null,
				(identity != null) ? identity.name() : null);
	}

	/** Registers an upstream connection, to be closed when the sign-in ends. */
	public void own(Channel upstream) {
		synchronized (this) {
			this.connections.add(upstream);
		}
		upstream.closeFuture().addListener((closed) -> forget(upstream));
		closeIfOver();
	}

	private synchronized void forget(Channel upstream) {
		this.connections.remove(upstream);
	}

	/** Closes its connections, once no exchange uses them. */
	public void end() {
		synchronized (this) {
			this.ended = true;
		}
		closeIfOver();
	}

	private void closeIfOver() {
		List<Channel> open;
		synchronized (this) {
			open = (this.ended && this.users == 0) ? List.copyOf(this.connections) : List.of();
		}
		open.forEach(Channels::close);
	}

	/** Whether the caller has signed in at this address of a pool. */
	public boolean wasAt(Object address) {
		return this.addresses.contains(address);
	}

}
