package dev.stoma.internal.policy.auth;

import java.net.URI;
import java.util.List;
import java.util.Map;

import dev.stoma.PolicyContext;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.client.WebClient;

/**
 * A provider's metadata, by OpenID Connect Discovery or else RFC 8414.
 *
 * @param issuerUri where the gateway reaches the provider
 * @param issuer what the provider calls itself
 * @param members the document
 */
public record DiscoveryDocument(URI issuerUri, String issuer, Map<String, Object> members) {

	/** Checks the option that gives the provider's address. */
	public static URI issuerUri(PolicyContext context, String option, String text) {
		URI url = AuthOptionChecks.url(context, option, text);
		context.check(url.getRawQuery() == null && !text.contains("/.well-known/"), option,
				"Give the issuer itself, with no query and no /.well-known/ part");
		return url;
	}

	/**
	 * Fetches the document on each subscription. The caller bounds the time.
	 * @param issuers the names that the provider may have
	 */
	public static Mono<DiscoveryDocument> fetch(WebClient client, URI issuerUri, List<String> issuers) {
		String base = withoutFinalSlash(issuerUri.toString());
		URI openId = URI.create(base + "/.well-known/openid-configuration");
		URI oauth = URI.create(origin(issuerUri) + "/.well-known/oauth-authorization-server"
				+ base.substring(origin(issuerUri).length()));
		return Mono.defer(() -> ProviderCalls.send(client.get().uri(openId)))
			.flatMap(
					(reply) -> (reply.status() == 404) ? ProviderCalls.send(client.get().uri(oauth)) : Mono.just(reply))
			.map((reply) -> {
				if (!(reply.json().get("issuer") instanceof String issuer) || !issuers.contains(issuer)) {
					throw new ProviderCalls.BadReply(
							"the discovery document names another issuer; 'issuer-uri', or 'issuer' if it is set, must equal it exactly, down to a final slash");
				}
				return new DiscoveryDocument(issuerUri, issuer, reply.json());
			});
	}

	/** An endpoint that the gateway itself calls, where it can reach it. */
	public URI endpoint(String member) {
		URI url = (this.members.get(member) instanceof String text) ? ProviderCalls.httpUrl(text) : null;
		URI reachable = (url != null) ? reachable(url) : null;
		if (reachable == null || (ProviderCalls.isSecure(this.issuerUri) && !ProviderCalls.isSecure(reachable))) {
			throw new ProviderCalls.BadReply("the discovery document has no '" + member + "' as secure as itself");
		}
		return reachable;
	}

	/**
	 * Moves a URL of the provider's public address to the one at which the gateway
	 * reaches it.
	 */
	public URI reachable(URI url) {
		String published = withoutFinalSlash(this.issuer);
		URI publicUri = ProviderCalls.httpUrl(published);
		if (publicUri == null || !origin(publicUri).equals(origin(url))) {
			return url;
		}
		String text = url.toString();
		return URI.create(text.startsWith(published + "/")
				? withoutFinalSlash(this.issuerUri.toString()) + text.substring(published.length())
				: origin(this.issuerUri) + text.substring(origin(url).length()));
	}

	private static String origin(URI url) {
		return url.getScheme() + "://" + url.getRawAuthority();
	}

	private static String withoutFinalSlash(String text) {
		return text.endsWith("/") ? text.substring(0, text.length() - 1) : text;
	}

}
