package dev.stoma.internal.support.message;

import reactor.core.publisher.Mono;

import org.springframework.web.server.WebFilter;

/**
 * An exchange that can run a {@link WebFilter} as a policy. The types are variables so
 * that the API can call this without depending on the engine.
 *
 * @param <C> the policy chain
 * @param <R> the response
 */
public interface WebFilterHost<C, R> {

	Mono<R> applyFilter(WebFilter filter, C chain);

}
