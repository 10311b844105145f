package dev.stoma.internal.assembly;

import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;

import dev.stoma.internal.admin.AllowedUpstreams;
import dev.stoma.internal.admin.DatabaseOptions;
import dev.stoma.internal.consumers.ConsumerIndex;
import dev.stoma.internal.fault.Fault;
import org.jspecify.annotations.Nullable;

/** The part of a model that has to do with consumers, the admin API and stored routes. */
public final class ManagedModel {

	/** The consumers and plans that the files declare. */
	public ConsumerIndex consumers = new ConsumerIndex();

	public DatabaseOptions database = new DatabaseOptions();

	/** The value of {@code stoma.data-dir}, if it is given. */
	public @Nullable String dataDir;

	/** The ids of those of the model's routes and scopes that come from the database. */
	public Set<String> storedRoutes = Set.of();

	/** Those of {@link #storedRoutes} that only hold the paths of a faulty route. */
	public Map<String, StandIn> standIns = Map.of();

	/** The id of the stored route that is being written, if one is. */
	public @Nullable String written;

	public AllowedUpstreams allowedUpstreams = AllowedUpstreams.NONE;

	/** Says which doubts are faults, beside those that {@code stoma.strict} makes so. */
	public Predicate<Fault> isFault = (doubt) -> false;

	/**
	 * Reads the same configuration into a new model, without looking at its files again.
	 */
	public Supplier<GatewayModel> again = () -> {
		throw new IllegalStateException("This model cannot be read again");
	};

	/** Compiles the model in the engine's place, to add the stored routes. */
	public @Nullable Function<GatewayModel, RouteTable> compiler;

	/**
	 * The id of the stored route that this route is or lies in; null if it is not stored.
	 */
	public @Nullable String storedId(@Nullable String routeId) {
		if (routeId == null || this.storedRoutes.isEmpty()) {
			return null;
		}
		int dot = routeId.indexOf('.');
		String outermost = (dot < 0) ? routeId : routeId.substring(0, dot);
		return this.storedRoutes.contains(outermost) ? outermost : null;
	}

	/** Whether the route only holds the paths of a faulty one. */
	public boolean isStandIn(@Nullable String routeId) {
		return standIn(routeId) != null;
	}

	@Nullable StandIn standIn(@Nullable String routeId) {
		String id = this.standIns.isEmpty() ? null : storedId(routeId);
		return (id != null) ? this.standIns.get(id) : null;
	}

	/** What is known of the faulty route that a stand-in replaces. */
	public enum StandIn {

		/** It has no policy. */
		BARE,

		/** It has policies, or is too faulty to tell. */
		MAY_HAVE_GUARDS

	}

}
