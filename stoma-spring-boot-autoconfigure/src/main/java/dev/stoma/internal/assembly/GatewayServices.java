package dev.stoma.internal.assembly;

import java.util.function.Supplier;

import dev.stoma.Gateway;
import dev.stoma.internal.lifecycle.BackgroundWork;
import dev.stoma.internal.support.body.BufferBudget;

import org.springframework.web.reactive.function.client.WebClient;

/**
 * The services that every route table of one gateway shares.
 *
 * @param gateway the gateway
 * @param environment the application's services and the fixed limits
 * @param budget the memory for buffered bodies
 * @param background the work that outlives requests
 * @param webClient the client for side calls, made when first needed
 */
public record GatewayServices(Gateway gateway, GatewayEnvironment environment, BufferBudget budget,
		BackgroundWork background, Supplier<WebClient> webClient) {
}
