package dev.stoma.policy.traffic;

import java.util.Set;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import dev.stoma.internal.policy.redirect.RedirectHandler;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code redirect} policy: sends the client to another address, so the route needs no
 * upstream.
 */
@WithoutMdc
public final class Redirect extends PolicySpec {

	private static final Set<Integer> STATUSES = Set.of(300, 301, 302, 303, 307, 308);

	/** A template for an absolute URL with a fixed host, or for a path of the gateway. */
	private @Nullable Template to;

	/** The status: 300, 301, 302, 303, 307 or 308. */
	private int status = 302;

	/** Whether the request's path is appended to that of {@code to}. */
	private boolean keepPath;

	/** Whether the request's query is appended to that of {@code to}. */
	private boolean keepQuery;

	private Redirect() {
		super("redirect", Priority.TERMINAL);
	}

	/** Redirects to what a {@link Template} gives: an absolute URL or a path. */
	public static Redirect to(String template) {
		Redirect redirect = new Redirect();
		redirect.to = Template.of(template);
		return redirect;
	}

	/** Sets the status. */
	public Redirect status(int status) {
		this.status = status;
		return this;
	}

	/** Sets whether the request's path is appended. */
	public Redirect keepPath(boolean keep) {
		this.keepPath = keep;
		return this;
	}

	/** Sets whether the request's query is appended. */
	public Redirect keepQuery(boolean keep) {
		this.keepQuery = keep;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.declareTerminal();
		context.check(STATUSES.contains(this.status), "status",
				"Must be 300, 301, 302, 303, 307 or 308, not " + this.status);
		String origin = (this.to != null) ? RedirectHandler.originOf(this.to.toString()) : null;
		if (this.to == null || origin == null) {
			throw context.fault("to", "Give a path such as /new, or a URL such as https://shop.example/new. "
					+ "A #{...} may stand only after the slash that follows the host; to keep the request's path, set keep-path");
		}
		context.doubtUnless(!this.to.toString().matches("(?s).*(?<!#)\\{\\*?[A-Za-z_][\\w-]*}.*"), "to",
				"A name in braces stays as it is written. For a variable of the route, write #{param('name')}");
		return new RedirectHandler(this.status, this.to, origin, this.keepPath, this.keepQuery);
	}

}
