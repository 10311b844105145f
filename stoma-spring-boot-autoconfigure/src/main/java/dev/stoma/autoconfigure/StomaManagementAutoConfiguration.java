package dev.stoma.autoconfigure;

import java.time.Clock;
import java.util.function.UnaryOperator;

import dev.stoma.internal.admin.AdminOperations;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.Quotas;
import dev.stoma.internal.consumers.SharedQuotaStore;
import dev.stoma.internal.management.api.AdminApiRouter;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.store.RateLimitStore;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.availability.ApplicationAvailability;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Lazy;

/**
 * Consumers, plans, the admin API and its database. None of it opens anything until a
 * route needs it.
 */
@AutoConfiguration(after = StomaAutoConfiguration.class)
@Conditional(OnStomaEnabled.class)
public final class StomaManagementAutoConfiguration {

	@Bean
	ConsumerDirectory stomaConsumerDirectory(ObjectProvider<Clock> clock) {
		return new ConsumerDirectory(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	Quotas stomaQuotas(ObjectProvider<Clock> clock, ObjectProvider<RateLimitStore> store) {
		return new Quotas(clock.getIfUnique(Clock::systemUTC),
				(store.getIfUnique() instanceof SharedQuotaStore shared) ? shared : null);
	}

	@Bean
	ManagedGateway stomaManagedGateway(GatewayEngine engine, ApplicationContext context, ConsumerDirectory directory,
			Quotas quotas) {
		return new ManagedGateway(engine, context, directory, quotas, UnaryOperator.identity());
	}

	@Bean
	ModelCustomizer stomaStoredRoutes(ManagedGateway gateway) {
		return gateway::attachTo;
	}

	@Bean
	@Lazy
	AdminOperations stomaAdminOperations(ManagedGateway gateway, ConfigurableListableBeanFactory beans) {
		return new AdminApiRouter(gateway, beans);
	}

	@Bean
	DatabaseReadiness stomaDatabaseReadiness(ManagedGateway gateway, ApplicationContext context,
			ObjectProvider<ApplicationAvailability> availability) {
		// Made first, so that it hears of each change before this does, and of this one's
		// after.
		availability.getIfAvailable();
		return new DatabaseReadiness(gateway, context);
	}

}
