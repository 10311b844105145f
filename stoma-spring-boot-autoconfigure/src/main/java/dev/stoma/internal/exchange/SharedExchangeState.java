package dev.stoma.internal.exchange;

import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.internal.routing.RouteKey;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpCookie;
import org.springframework.web.server.WebFilterChain;

/**
 * What all forks of an exchange share.
 */
public final class SharedExchangeState {

	private static final int MAX_REQUEST_ID = 128;

	private final InboundRequest inbound;

	private final ClientOrigin client;

	private final ExchangeServices services;

	private final String requestId;

	private volatile @Nullable Identity identity;

	/**
	 * The newest first. An exchange has a few, for which a map would cost more than it
	 * saves.
	 */
	private volatile @Nullable Attribute attributes;

	private RouteKey<? extends ServedRoute> key;

	private List<String> segments;

	private @Nullable Map<String, String> params;

	private @Nullable WebFilterChain application;

	private ExchangeObserver observer = ExchangeObserver.NONE;

	private @Nullable String chosenUpstream;

	private boolean routingUnsure;

	private volatile Map.@Nullable Entry<GatewayException, Throwable> rethrown;

	private List<HttpCookie> reservedCookies = List.of();

	private boolean earlyPreflight;

	public SharedExchangeState(InboundRequest inbound, ClientOrigin client, ExchangeServices services,
			RouteKey<? extends ServedRoute> key, List<String> segments) {
		this.inbound = inbound;
		this.client = client;
		this.services = services;
		this.key = key;
		this.segments = segments;
		String given = client.isTrusted() ? inbound.headers().get(services.requestIdHeader()) : null;
		this.requestId = (given != null && isUsableId(given)) ? given : newRequestId();
	}

	private static boolean isUsableId(String id) {
		return !id.isEmpty() && id.length() <= MAX_REQUEST_ID
				&& id.chars().allMatch((c) -> c > ' ' && c < 127 && c != '"' && c != '\\');
	}

	/**
	 * A version 4 UUID. An id is no secret, so it need not wait for {@code SecureRandom}.
	 */
	private static String newRequestId() {
		ThreadLocalRandom random = ThreadLocalRandom.current();
		return new UUID((random.nextLong() & ~0xf000L) | 0x4000L, (random.nextLong() >>> 2) | Long.MIN_VALUE)
			.toString();
	}

	/** Tries another route, while the router is still choosing. */
	public void route(RouteKey<? extends ServedRoute> key, List<String> segments) {
		this.key = key;
		this.segments = segments;
		this.params = null;
	}

	public RouteKey<? extends ServedRoute> key() {
		return this.key;
	}

	public Map<String, String> params() {
		if (this.params == null) {
			Map<String, String> variables = this.key.path().variables(this.segments);
			variables.putAll(this.key.hostPattern().variables(this.client.host()));
			this.params = variables;
		}
		return this.params;
	}

	/** The variables as they would stand in a raw path. */
	public Map<String, String> encodedParams() {
		Map<String, String> variables = this.key.path()
			.encodedVariables(this.segments, this.inbound.path().endsWith("/"));
		variables.putAll(this.key.hostPattern().variables(this.client.host()));
		return variables;
	}

	public InboundRequest inbound() {
		return this.inbound;
	}

	public ClientOrigin client() {
		return this.client;
	}

	public ExchangeServices services() {
		return this.services;
	}

	/** The filters and controllers after the gateway. */
	public @Nullable WebFilterChain application() {
		return this.application;
	}

	public void application(WebFilterChain application) {
		this.application = application;
	}

	public ExchangeObserver observer() {
		return this.observer;
	}

	/** Sets the observer. To be called before the first policy runs. */
	public void observer(ExchangeObserver observer) {
		this.observer = observer;
	}

	@Nullable String chosenUpstream() {
		return this.chosenUpstream;
	}

	/** Records that the request went to another upstream than the route's. */
	public void chosenUpstream(String description) {
		this.chosenUpstream = description;
	}

	/** Whether a route's {@code when} read a value that was missing or repeated. */
	public boolean isRoutingUnsure() {
		return this.routingUnsure;
	}

	public void routingUnsure() {
		this.routingUnsure = true;
	}

	List<HttpCookie> reservedCookies() {
		return this.reservedCookies;
	}

	void reservedCookies(List<HttpCookie> cookies) {
		this.reservedCookies = cookies;
	}

	/**
	 * Whether this is a preflight that Spring Security has not seen, so it must end at
	 * {@code cors}.
	 */
	public boolean isEarlyPreflight() {
		return this.earlyPreflight;
	}

	public void earlyPreflight() {
		this.earlyPreflight = true;
	}

	String requestId() {
		return this.requestId;
	}

	@Nullable Identity identity() {
		return this.identity;
	}

	void identity(@Nullable Identity identity) {
		this.identity = identity;
	}

	@Nullable Object attribute(String name) {
		Attribute found = findAttribute(name);
		return (found != null) ? found.value : null;
	}

	synchronized void attribute(String name, @Nullable Object value) {
		Attribute found = findAttribute(name);
		if (found != null) {
			found.value = value;
		}
		else {
			this.attributes = new Attribute(name, value, this.attributes);
		}
	}

	private @Nullable Attribute findAttribute(String name) {
		Attribute each = this.attributes;
		while (each != null && !name.equals(each.name)) {
			each = each.next;
		}
		return each;
	}

	/**
	 * Has an earlier web filter answer in the gateway's place.
	 * @param standIn what policies see meanwhile
	 * @param error what that filter gets, if the stand-in is still the route's response
	 */
	public void rethrowFor(GatewayException standIn, Throwable error) {
		this.rethrown = Map.entry(standIn, error);
	}

	/** The error to raise instead of writing this response, if any. */
	public @Nullable Throwable rethrownFor(GatewayResponse response) {
		Map.Entry<GatewayException, Throwable> entry = this.rethrown;
		return (entry != null && entry.getKey().equals(response.error())) ? entry.getValue() : null;
	}

	private static final class Attribute {

		final String name;

		final @Nullable Attribute next;

		volatile @Nullable Object value;

		Attribute(String name, @Nullable Object value, @Nullable Attribute next) {
			this.name = name;
			this.value = value;
			this.next = next;
		}

	}

}
