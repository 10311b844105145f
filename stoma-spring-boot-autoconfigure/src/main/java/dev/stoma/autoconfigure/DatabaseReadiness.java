package dev.stoma.autoconfigure;

import dev.stoma.internal.management.state.ManagedGateway;

import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;

/** Keeps the application from being ready until the database has been read once. */
final class DatabaseReadiness implements ApplicationListener<AvailabilityChangeEvent<ReadinessState>> {

	private final ManagedGateway gateway;

	private final ApplicationContext context;

	/** Whether the application would be ready, but for the database. */
	private boolean heldBack;

	DatabaseReadiness(ManagedGateway gateway, ApplicationContext context) {
		this.gateway = gateway;
		this.context = context;
		gateway.onComplete(this::release);
	}

	@Override
	public synchronized void onApplicationEvent(AvailabilityChangeEvent<ReadinessState> event) {
		if (event.getSource() != this) {
			this.heldBack = event.getState() == ReadinessState.ACCEPTING_TRAFFIC
					&& !this.gateway.directory().isComplete();
			if (this.heldBack) {
				AvailabilityChangeEvent.publish(this.context, this, ReadinessState.REFUSING_TRAFFIC);
			}
		}
	}

	private synchronized void release() {
		if (this.heldBack) {
			this.heldBack = false;
			AvailabilityChangeEvent.publish(this.context, this, ReadinessState.ACCEPTING_TRAFFIC);
		}
	}

}
