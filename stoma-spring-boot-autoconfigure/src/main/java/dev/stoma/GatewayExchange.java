package dev.stoma;

import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

import org.springframework.http.HttpCookie;
import org.springframework.web.server.ServerWebExchange;

/**
 * One request passing through a route. Stoma implements this interface and may add
 * methods to it.
 */
public interface GatewayExchange {

	/** The request, which policies may edit. */
	GatewayRequest request();

	/**
	 * A copy of the request line and headers as the client sent them, without the body.
	 */
	GatewayRequest originalRequest();

	/**
	 * The cookies that were taken out of the request because a policy has
	 * {@link PolicyContext#reserveCookie reserved} them, in the order sent.
	 */
	List<HttpCookie> reservedCookies();

	/** The route. */
	RouteInfo route();

	/** The one of the route's path patterns that matched. */
	String pathPattern();

	/** The decoded value of a path variable. */
	@Nullable String param(String name);

	/** The request id. */
	String requestId();

	/** The id of the trace: the tracer's, or without one that of {@code traceparent}. */
	@Nullable String traceId();

	/** The id of the server span, if there is a tracer. */
	@Nullable String spanId();

	/**
	 * The upstream in a few words: the route's, unless a policy has had the request sent
	 * to another.
	 */
	String upstream();

	/**
	 * Tells apart the upstreams that policies choose on this route, for state that
	 * belongs to one of them. It is null until a policy has chosen one.
	 */
	@Nullable String upstreamKey();

	/** The client's address as text, taking trusted proxies into account. */
	@Nullable String clientIp();

	/** The client's address, taking trusted proxies into account. */
	@Nullable InetAddress clientAddress();

	/** Whether the peer is one of {@code stoma.trusted-proxies}. */
	boolean isFromTrustedProxy();

	/** The verified caller, if any. */
	@Nullable Identity identity();

	/** Sets the verified caller, for all forks. */
	void identity(Identity identity);

	/** A value that an earlier policy stored. */
	@Nullable Object attribute(String name);

	/** Stores a value, for all forks. Null removes it. */
	void attribute(String name, @Nullable Object value);

	/**
	 * A copy with its own request, for another attempt. Identity and attributes stay
	 * shared. So does the body: {@link Body#buffer} it if both are to send it.
	 */
	GatewayExchange fork();

	/**
	 * Runs work after the response has ended. Shutdown waits for it; errors are logged.
	 */
	void background(Mono<?> work);

	/**
	 * Starts work now, on a fork that outlives this exchange: the client's leaving does
	 * not cancel it, and its responses are released when the work ends. Shutdown waits
	 * for it.
	 * @param work uses the fork; must bound its own time
	 * @return false if too much such work is under way, in which case it is not started
	 */
	boolean detach(Function<GatewayExchange, Mono<?>> work);

	/**
	 * The response that this error would become if thrown, for a policy that goes on to
	 * judge or edit it.
	 */
	GatewayResponse errorResponse(GatewayException error);

	/** Calls the hook once, when the response has been sent, failed or been abandoned. */
	void onEnd(Consumer<Completion> hook);

	/** Whether the client asked for debug headers, so that they are worth computing. */
	boolean isDebugging();

	/**
	 * Whether the client asked for debug headers and may have them on this response.
	 */
	boolean isDebugGranted(GatewayResponse response);

	/**
	 * Offers a debug header, such as {@code x-stoma-cache-key}, to a client allowed it.
	 */
	void debug(String header, Object value);

	/** Says in the policy trace what the named policy did. */
	void trace(String policyName, String action, Map<String, ?> data);

	/**
	 * Where the time has gone so far. It is empty unless a policy of the route called
	 * {@link PolicyContext#requireTimings()}, or the client asked for debug headers.
	 */
	Timings timings();

	/** WebFlux's exchange. Leave its body and its response to the gateway. */
	ServerWebExchange serverExchange();

	/** How an exchange ended. */
	interface Completion {

		/** The response, unless the client left before there was one. */
		@Nullable GatewayResponse response();

		/** The status, or 499 if the client left before there was one. */
		int status();

		/** The number of body bytes sent. */
		long bytes();

		/** {@code ON_COMPLETE}, {@code ON_ERROR} or {@code CANCEL}. */
		SignalType signal();

	}

}
