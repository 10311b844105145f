package dev.stoma;

import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Map;

import dev.stoma.internal.expression.TemplateNode;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/**
 * An answer that a policy makes from its options. A text body is sent as
 * {@code text/plain} and a map or list as JSON, unless the headers name a type.
 */
public final class ResponseTemplate {

	private final int status;

	private final @Nullable Template body;

	private final byte @Nullable [] fixedBody;

	private final HeaderTemplates headers;

	private ResponseTemplate(int status, @Nullable Template body, HeaderTemplates headers) {
		this.status = status;
		this.body = hasNoContent(status) ? null : body;
		this.fixedBody = (body != null && body.isLiteral()) ? body.toString().getBytes(StandardCharsets.UTF_8) : null;
		this.headers = headers;
	}

	/**
	 * Checks the parts of an answer.
	 * @param status from 200 to 599
	 * @param statusOption the option that holds the status, as YAML spells it
	 * @param body the body, if any
	 * @param headers the option {@code headers}
	 * @param context where faults are reported
	 * @return the answer, ready to render
	 */
	public static ResponseTemplate of(int status, String statusOption, @Nullable Template body,
			Map<String, Template> headers, PolicyContext context) {
		context.check(status >= 200 && status <= 599, statusOption, "Must be from 200 to 599, not " + status);
		context.doubtUnless(body == null || !hasNoContent(status), "body", "A response of status " + status
				+ " has no body, so this is never sent. Remove it, or give another status");
		return new ResponseTemplate(status, body, HeaderTemplates.of(headers, "headers", context));
	}

	/** A new gateway-made response. */
	public GatewayResponse render(GatewayExchange exchange) {
		return render(exchange, null);
	}

	/** A new gateway-made response, whose templates may read the one it replaces. */
	public GatewayResponse render(GatewayExchange exchange, @Nullable GatewayResponse replaced) {
		GatewayResponse response = GatewayResponse.of(this.status);
		if (this.body != null) {
			Object value = (this.fixedBody != null) ? null : this.body.value(exchange, replaced, Map.of());
			boolean json = this.body.isStructured() || value instanceof Map || value instanceof Collection;
			response.body()
				.setBytes((this.fixedBody != null) ? this.fixedBody
						: json ? Json.bytes(value) : TemplateNode.asText(value).getBytes(StandardCharsets.UTF_8));
			response.header("Content-Type", json ? "application/json" : "text/plain;charset=UTF-8");
		}
		this.headers.apply(response, exchange, replaced, Map.of());
		return response;
	}

	private static boolean hasNoContent(int status) {
		return status == 204 || status == 205 || status == 304;
	}

}
