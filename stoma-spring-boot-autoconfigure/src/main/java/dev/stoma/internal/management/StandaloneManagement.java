package dev.stoma.internal.management;

import java.time.Clock;
import java.util.List;

import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.Quotas;
import dev.stoma.internal.consumers.SharedQuotaStore;
import dev.stoma.internal.management.api.AdminApiRouter;
import dev.stoma.internal.management.database.DatabaseLocation;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.store.RateLimitStore;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;

/** Does for the test kit what auto-configuration does for an application. */
public final class StandaloneManagement {

	private StandaloneManagement() {
	}

	/**
	 * Adds the beans that {@code plan}, {@code api-key-auth} and {@code admin-api} need.
	 * The database is a new one in memory, whatever is configured, unless a bean gives
	 * its location.
	 */
	public static ManagedGateway install(GatewayEngine engine, DefaultListableBeanFactory beans) {
		Clock clock = engine.services().environment().clock();
		ConsumerDirectory directory = new ConsumerDirectory(clock);
		Quotas quotas = new Quotas(clock,
				(beans.getBean(RateLimitStore.class) instanceof SharedQuotaStore shared) ? shared : null);
		ManagedGateway gateway = new ManagedGateway(engine, beans, directory, quotas,
				(configured) -> beans.getBeanProvider(DatabaseLocation.class)
					.getIfAvailable(DatabaseLocation::inMemory));
		List.of(directory, quotas, gateway, new AdminApiRouter(gateway, beans))
			.forEach((bean) -> beans.registerSingleton(bean.getClass().getName(), bean));
		return gateway;
	}

}
