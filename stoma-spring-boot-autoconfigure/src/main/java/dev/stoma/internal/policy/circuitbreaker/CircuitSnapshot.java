package dev.stoma.internal.policy.circuitbreaker;

import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

/** One circuit at one moment. */
public record CircuitSnapshot(String name, List<String> routes, @Nullable String key, CircuitPhase state, int failures,
		@Nullable Instant openUntil, boolean shared) {

}
