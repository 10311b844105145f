package dev.stoma.policy.transform;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.catalog.ServiceCatalogHandler;
import dev.stoma.spi.WithoutMdc;

/**
 * Answers with the routes that have {@code docs} in their metadata, as a JSON list of
 * <code>{prefix, docs}</code>. It shows no upstream's address.
 */
@WithoutMdc
public final class ServiceCatalog extends PolicySpec {

	/** Whether routes with no docs are listed too, by their prefix alone. */
	private boolean includeUndocumented;

	private ServiceCatalog() {
		super("service-catalog", Priority.TERMINAL);
	}

	/** The policy. */
	public static ServiceCatalog create() {
		return new ServiceCatalog();
	}

	/** Sets whether routes with no {@code docs} are listed too. */
	public ServiceCatalog includeUndocumented(boolean include) {
		this.includeUndocumented = include;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.declareTerminal();
		return new ServiceCatalogHandler(context.gateway(), this.includeUndocumented);
	}

}
