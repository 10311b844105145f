package dev.stoma.internal.admin;

import dev.stoma.Secret;
import org.jspecify.annotations.Nullable;

/** The keys under {@code stoma.database}. */
public final class DatabaseOptions {

	/**
	 * The JDBC URL of the PostgreSQL database that holds stored routes, consumers and
	 * plans.
	 */
	@Secret
	public @Nullable String url;

	/** The name to sign in with. */
	public @Nullable String username;

	/** The password to sign in with. */
	@Secret
	public @Nullable String password;

}
