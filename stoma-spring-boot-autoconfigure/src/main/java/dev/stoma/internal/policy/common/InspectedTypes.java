package dev.stoma.internal.policy.common;

import java.nio.charset.Charset;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayMessage;
import dev.stoma.GatewayRequest;
import dev.stoma.PolicyContext;
import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.ContentCodings;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.MediaTypes;
import org.jspecify.annotations.Nullable;

/**
 * The media types whose bodies a policy looks into. It errs toward looking: a message
 * counts if any reading of its {@code Content-Type} names one of them.
 */
public final class InspectedTypes {

	private static final Pattern TYPE_END = Pattern.compile("[;\\s]");

	private final MediaTypes types;

	private final boolean everything;

	public InspectedTypes(List<String> types, PolicyContext context) {
		this.types = MediaTypes.of(types, (problem) -> context.check(false, "content-types", problem));
		this.everything = types.stream().anyMatch((type) -> HeaderText.mediaType(type).equals("*/*"));
	}

	/** Every type that a recipient might take the message to have. */
	public static Stream<String> readings(GatewayMessage<?> message) {
		return HeaderText.tokens(message.headers("content-type")).stream().map((type) -> TYPE_END.split(type, 2)[0]);
	}

	public boolean cover(GatewayMessage<?> message) {
		return this.everything || readings(message).anyMatch(this.types::matches);
	}

	/**
	 * Whether the request has a body to inspect.
	 * @throws GatewayException if the upstream might read other text than a policy would
	 */
	public boolean select(GatewayRequest request) {
		if (request.body().isEmpty() || !cover(request)) {
			return false;
		}
		if (Set.copyOf(request.headers("content-type")).size() > 1) {
			throw unsupported("Content-Type is repeated");
		}
		if (!HeaderText.tokens(request.headers("content-encoding")).stream().allMatch("identity"::equals)) {
			throw new GatewayException(415, "unsupported_encoding", "Send the body without a Content-Encoding")
				.header("Accept-Encoding", "identity");
		}
		return true;
	}

	/** The charset that the request declares; an unknown one is refused. */
	public static @Nullable Charset charset(GatewayRequest request) {
		try {
			return ContentCodings.declaredCharset(request.header("content-type"));
		}
		catch (BodyFault fault) {
			throw unsupported(String.valueOf(fault.getMessage()));
		}
	}

	public static GatewayException unsupported(String message) {
		return new GatewayException(415, "unsupported_media_type", message);
	}

}
