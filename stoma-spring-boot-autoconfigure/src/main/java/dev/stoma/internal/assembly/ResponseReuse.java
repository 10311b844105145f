package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.PolicyDeclaration;
import dev.stoma.Template;
import dev.stoma.internal.exchange.ConnectionSignIn;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.expression.TemplateNode;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.WithheldHeaders;
import dev.stoma.spi.Sets;
import org.jspecify.annotations.Nullable;

/** When a response from inside one policy of a route may serve another request. */
final class ResponseReuse {

	/**
	 * Claims that tell one of a caller's tokens from the next, and nothing of the caller.
	 */
	private static final Set<String> PER_TOKEN_CLAIMS = Set.of("exp", "iat", "nbf", "jti", "auth_time", "nonce",
			"at_hash", "c_hash", "sid", "session_state", "uti", "aio", "rh", "origin_jti", "event_id", "expires_in");

	private final boolean routedInside;

	private final List<PolicyDeclaration> conditionalRedactors;

	private final List<String> callerHeaders;

	/** Set further in, and so not yet on the request. */
	private final List<Template> callerTemplates;

	private final Map<String, String> revisions = new HashMap<>(2);

	ResponseReuse(RoutePlan plan, int index, UpstreamKeys keys) {
		List<RoutePlan.Step> inside = plan.inside(index);
		// A policy that answers in the upstream's place withholds the whole response.
		List<RoutePlan.Step> redactors = inside.stream()
			.filter((step) -> step.policy().redactor || step.policy().terminal)
			.toList();
		this.routedInside = inside.stream().anyMatch((step) -> step.policy().choosesUpstream());
		this.conditionalRedactors = redactors.stream()
			.filter((step) -> step.use().isConditional())
			.map((step) -> step.use().declaration())
			.toList();
		// The address is always forwarded, and has never kept responses apart.
		Set<String> headers = IdentityHeaders.setOn(plan);
		plan.edits.stream()
			.filter((edit) -> edit.template() != null && edit.isIdentityHeader() && !edit.readsCaller())
			.forEach((edit) -> headers.remove(edit.name()));
		this.callerHeaders = List.copyOf(headers);
		this.callerTemplates = plan.edits.stream()
			.filter((edit) -> edit.kind() != Sets.Kind.IDENTITY_HEADERS && edit.readsCaller())
			.map(RequestEdit::template)
			.filter(Objects::nonNull)
			.filter((template) -> !template.names().contains("requestId"))
			.toList();
		String removals = redactors.stream()
			.map((step) -> step.digest((code) -> step.use().name()))
			.collect(Collectors.joining());
		keys.profiles()
			.forEach((key, profile) -> this.revisions.put(key,
					Digests.sha256Hex(profile.destination() + removals).substring(0, 16)));
	}

	String revision(GatewayExchange exchange) {
		return this.revisions.getOrDefault(Objects.requireNonNullElse(exchange.upstreamKey(), ""),
				Objects.requireNonNull(this.revisions.get("")));
	}

	@Nullable String key(Exchange exchange, boolean personal) {
		if (this.routedInside) {
			return null;
		}
		List<Object> parts = new ArrayList<>(0);
		for (int i = 0; i < this.conditionalRedactors.size(); i++) {
			if (!this.conditionalRedactors.get(i).appliesTo(exchange)) {
				parts.add("skips " + i);
			}
		}
		Identity identity = exchange.identity();
		// A verified caller's response is shared only if the upstream allows it. An
		// anonymous one's is shared by default, though a callout may have named them.
		if (personal || identity == null) {
			addCaller(exchange, identity, parts);
		}
		return parts.isEmpty() ? "" : Digests.sha256Hex(OptionFields.describe(parts, String::valueOf));
	}

	private void addCaller(Exchange exchange, @Nullable Identity identity, List<Object> parts) {
		if (identity != null) {
			Map<String, Object> claims = new HashMap<>(identity.claims());
			claims.keySet().removeAll(PER_TOKEN_CLAIMS);
			parts.add(List.of(identity.roles(), identity.scopes(), claims));
		}
		for (String name : this.callerHeaders) {
			List<String> values = WithheldHeaders.sentValues(MessageParts.of(exchange.request()), name);
			if (!values.isEmpty()) {
				parts.add(List.of(name, values));
			}
		}
		for (int i = 0; i < this.callerTemplates.size(); i++) {
			String value = render(this.callerTemplates.get(i), exchange);
			if (!value.isEmpty()) {
				parts.add(List.of(i, value));
			}
		}
		String connection = ConnectionSignIn.idOf(exchange.shared().inbound().channel());
		if (connection != null) {
			// A proxy in front may carry other callers on the same connection.
			parts.add(connection + " " + exchange.clientIp());
		}
	}

	private static String render(Template template, GatewayExchange exchange) {
		try {
			return CallerHeaders.encode(template.value(exchange), TemplateNode::asText);
		}
		catch (IllegalStateException ex) {
			// It reads something that a policy further in has yet to set.
			return "";
		}
	}

}
