package dev.stoma.autoconfigure;

import dev.stoma.internal.hooks.SpringCloudInternals;
import dev.stoma.internal.policy.resilience.InstanceRegistry;
import dev.stoma.internal.reload.GatewayLoader;
import dev.stoma.internal.support.Leases;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.event.SmartApplicationListener;

/**
 * Reloads when Spring Cloud has refreshed the environment, as {@code /actuator/refresh}
 * does.
 */
final class RefreshListener implements SmartApplicationListener {

	private final ObjectProvider<GatewayLoader> loader;

	private final ObjectProvider<Leases> leases;

	RefreshListener(ObjectProvider<GatewayLoader> loader, ObjectProvider<Leases> leases) {
		this.loader = loader;
		this.leases = leases;
	}

	@Override
	public boolean supportsEventType(Class<? extends ApplicationEvent> type) {
		return SpringCloudInternals.isEnvironmentChange(type) || SpringCloudInternals.isScopeRefreshed(type);
	}

	@Override
	public void onApplicationEvent(ApplicationEvent event) {
		Runnable refresh = SpringCloudInternals.isEnvironmentChange(event.getClass()) ? this.loader.getObject()::refresh
				: () -> this.leases.ifUnique(InstanceRegistry::restoreAll);
		if (Schedulers.isInNonBlockingThread()) {
			Schedulers.boundedElastic().schedule(refresh);
		}
		else {
			refresh.run();
		}
	}

}
