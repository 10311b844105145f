package dev.stoma.internal.assembly;

import dev.stoma.Gateway;
import dev.stoma.internal.lifecycle.BackgroundWork;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.upstream.SideCallClient;

/**
 * The services that every route table of one gateway shares.
 *
 * @param gateway the gateway
 * @param environment the application's services and the fixed limits
 * @param budget the memory for buffered bodies
 * @param background the work that outlives requests
 * @param sideCalls the client for calls to anything but an upstream
 */
public record GatewayServices(Gateway gateway, GatewayEnvironment environment, BufferBudget budget,
		BackgroundWork background, SideCallClient sideCalls) {
}
