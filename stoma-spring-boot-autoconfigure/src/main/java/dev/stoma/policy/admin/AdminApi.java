package dev.stoma.policy.admin;

import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.admin.AdminOperations;
import dev.stoma.internal.admin.AdminSettings;
import dev.stoma.internal.admin.AllowedUpstreams;
import dev.stoma.internal.policy.admin.AdminApiHandler;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Serves the admin API and the console under the route's prefix. The route must end in
 * {@code /**} and always run an authentication policy.
 */
@WithoutMdc
public final class AdminApi extends PolicySpec {

	/**
	 * A caller with one of these roles may make changes. Without any, the API only reads.
	 */
	private @Nullable List<String> writeRoles;

	/** The addresses that stored routes may call, such as http://*.shop.internal:8080. */
	private List<String> allowedUpstreams = List.of();

	private AdminApi() {
		super("admin-api", Priority.TERMINAL);
	}

	/** An API that only reads. */
	public static AdminApi create() {
		return new AdminApi();
	}

	/** Lets callers with one of these roles make changes. */
	public AdminApi writeRoles(String... roles) {
		this.writeRoles = List.of(roles);
		return this;
	}

	/** Sets the addresses that stored routes may call. */
	public AdminApi allowedUpstreams(String... origins) {
		this.allowedUpstreams = List.of(origins);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.declareTerminal();
		AdminSettings settings = new AdminSettings(AuthOptionChecks.names(context, "write-roles", this.writeRoles),
				AllowedUpstreams.of(this.allowedUpstreams, "allowed-upstreams", context::check));
		return new AdminApiHandler(settings, context.bean(AdminOperations.class));
	}

}
