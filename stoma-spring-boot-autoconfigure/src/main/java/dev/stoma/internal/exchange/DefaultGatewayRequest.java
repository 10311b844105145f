package dev.stoma.internal.exchange;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.Upstream;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.http.Upgrades;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * The editable request, with what the proxy needs to know beside it.
 */
public final class DefaultGatewayRequest extends GatewayRequest {

	private final ClientOrigin client;

	private List<String> upgrades;

	private String method;

	private String path;

	private @Nullable String query;

	private @Nullable Upstream upstream;

	private boolean hostPreserved;

	private Duration allowedResponseTime = Duration.ZERO;

	private @Nullable BiConsumer<URI, org.springframework.http.HttpHeaders> sendHooks;

	DefaultGatewayRequest(InboundRequest inbound, ClientOrigin client, HttpHeaders headers) {
		this.client = client;
		List<String> offered = inbound.offeredUpgrades();
		this.upgrades = offered.isEmpty() ? offered : Upgrades.among(offered, List.of());
		this.method = inbound.method();
		this.path = inbound.path();
		this.query = inbound.query();
		MessageParts.of(this).headers(headers);
	}

	DefaultGatewayRequest(DefaultGatewayRequest source) {
		this.client = source.client;
		this.upgrades = source.upgrades;
		this.method = source.method;
		this.path = source.path;
		this.query = source.query;
		this.upstream = source.upstream;
		this.hostPreserved = source.hostPreserved;
		this.allowedResponseTime = source.allowedResponseTime;
		this.sendHooks = source.sendHooks;
		MessageParts.of(this).copyFrom(MessageParts.of(source));
	}

	@Override
	public String method() {
		return this.method;
	}

	@Override
	public GatewayRequest method(String method) {
		Assert.isTrue(HeaderText.isToken(method), "A method must be one word");
		this.method = method.toUpperCase(Locale.ROOT);
		return this;
	}

	@Override
	public String scheme() {
		return this.client.scheme();
	}

	@Override
	public String authority() {
		return this.client.authority();
	}

	@Override
	public String host() {
		return this.client.host();
	}

	@Override
	public String publicPrefix() {
		return this.client.prefix();
	}

	@Override
	public String path() {
		return this.path;
	}

	@Override
	public GatewayRequest path(String rawPath) {
		this.path = checkedPath(rawPath);
		return this;
	}

	/** Makes sure that a computed path is a path and nothing more. */
	public static String checkedPath(String rawPath) {
		if (!rawPath.startsWith("/") || RequestTargets.hasDotSegments(rawPath)
				|| RequestTargets.hasDotSegments(RequestTargets.withSlashesDecoded(rawPath))) {
			throw new GatewayException(400, "invalid_request",
					"The rewritten path has dot segments or no leading slash");
		}
		return RequestTargets.encodeIllegal(rawPath.replace("?", "%3F"), StandardCharsets.UTF_8);
	}

	@Override
	public @Nullable String rawQuery() {
		return this.query;
	}

	@Override
	public GatewayRequest rawQuery(@Nullable String rawQuery) {
		this.query = (rawQuery != null)
				? RequestTargets.encodeIllegal("?" + rawQuery, StandardCharsets.UTF_8).substring(1) : null;
		return this;
	}

	@Override
	public boolean isUpgrade() {
		return !this.upgrades.isEmpty();
	}

	/** The protocols that the client offers and an upstream of the route allows. */
	public List<String> upgrades() {
		return this.upgrades;
	}

	public void upgrades(List<String> protocols) {
		this.upgrades = protocols;
	}

	@Override
	public GatewayRequest upstream(Upstream upstream) {
		this.upstream = upstream;
		return this;
	}

	/** The upstream that a policy chose, if any. */
	public @Nullable Upstream chosenUpstream() {
		return this.upstream;
	}

	@Override
	public GatewayRequest preserveHost() {
		this.hostPreserved = true;
		return this;
	}

	public boolean isHostPreserved() {
		return this.hostPreserved;
	}

	@Override
	public GatewayRequest allowResponseTime(Duration time) {
		this.allowedResponseTime = (time.compareTo(this.allowedResponseTime) > 0) ? time : this.allowedResponseTime;
		return this;
	}

	public Duration allowedResponseTime() {
		return this.allowedResponseTime;
	}

	@Override
	public GatewayRequest beforeSend(BiConsumer<URI, org.springframework.http.HttpHeaders> hook) {
		this.sendHooks = (this.sendHooks != null) ? this.sendHooks.andThen(hook) : hook;
		return this;
	}

	public boolean hasSendHooks() {
		return this.sendHooks != null;
	}

	public void runSendHooks(URI target, HttpHeaders headers) {
		if (this.sendHooks != null) {
			this.sendHooks.accept(target, new org.springframework.http.HttpHeaders(
					new org.springframework.http.support.Netty4HeadersAdapter(headers)));
		}
	}

}
