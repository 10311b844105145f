package dev.stoma.internal.exchange;

import java.util.List;

import dev.stoma.PolicyChain;
import dev.stoma.RouteInfo;
import dev.stoma.Upstream;
import org.jspecify.annotations.Nullable;

/** What an exchange asks of its compiled route. */
public interface ServedRoute extends RouteInfo {

	/** The key of an upstream other than the route's own. */
	String keyOf(Upstream chosen);

	/** The guards and redactors to pass on the way to an upstream that a policy calls. */
	@Nullable PolicyChain chainTo(Upstream called);

	/** Readies a request for an upstream that a policy chose without declaring it. */
	void sanitizeForUndeclaredUpstream(Exchange exchange);

	/** The headers that an interim response may carry to the client. */
	List<String> interimHeaders();

}
