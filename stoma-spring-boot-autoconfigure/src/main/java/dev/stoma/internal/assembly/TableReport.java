package dev.stoma.internal.assembly;

import java.util.Set;

import dev.stoma.internal.admin.AdminSettings;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.observe.TrafficSeries;
import org.jspecify.annotations.Nullable;

/**
 * What the admin API needs to know of one load, beside its routes.
 *
 * @param admin the settings of {@code admin-api}; null if no route has it
 * @param usesDatabase whether routes, consumers and plans can be stored
 * @param warnings what the load warned of
 * @param traffic the recent requests of all routes, if they are counted
 */
public record TableReport(@Nullable AdminSettings admin, boolean usesDatabase, Set<Fault> warnings,
		@Nullable TrafficSeries traffic) {
}
