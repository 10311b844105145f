package dev.stoma.internal.admin;

import java.util.List;

import dev.stoma.GatewayExchange;
import dev.stoma.Identity;

/**
 * An authenticated request to the admin API.
 *
 * @param path the decoded segments after {@code api}
 */
public record AdminRequest(GatewayExchange exchange, List<String> path, Identity caller, AdminSettings settings) {
}
